package dev.millrace.app;

import static java.util.Objects.requireNonNull;

import dev.millrace.app.backup.BackupCommand;
import dev.millrace.app.backup.RestoreCommand;
import dev.millrace.app.broker.CommitHangingCommand;
import dev.millrace.app.cli.CommandFailures;
import dev.millrace.app.cluster.ClusterBrokerCommand;
import dev.millrace.app.cluster.ClusterCommand;
import dev.millrace.app.commands.ChangesCommand;
import dev.millrace.app.commands.CompletionCommand;
import dev.millrace.app.commands.DatasetsCommand;
import dev.millrace.app.commands.GetCommand;
import dev.millrace.app.commands.HistoryCommand;
import dev.millrace.app.commands.JobsCommand;
import dev.millrace.app.commands.QuotasCommand;
import dev.millrace.app.commands.SearchCommand;
import dev.millrace.app.commands.VerifyCommand;
import dev.millrace.app.exporting.ExportCommand;
import dev.millrace.app.importing.ImportCommand;
import dev.millrace.app.monitor.LogOptions;
import dev.millrace.app.serve.ServeCommand;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The {@code millrace} command. */
@Command(
        name = "millrace",
        description = "An event-sourced data hub on Apache Kafka.",
        versionProvider = ManifestVersionProvider.class,
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        usageHelpAutoWidth = true,
        subcommands = {
            ServeCommand.class,
            DatasetsCommand.class,
            ImportCommand.class,
            ExportCommand.class,
            ChangesCommand.class,
            GetCommand.class,
            SearchCommand.class,
            HistoryCommand.class,
            JobsCommand.class,
            QuotasCommand.class,
            CompletionCommand.class,
            BackupCommand.class,
            RestoreCommand.class,
            VerifyCommand.class,
            CommitHangingCommand.class,
            ClusterCommand.class,
            ClusterBrokerCommand.class,
        })
public final class Main {
    private Main() {}

    public static void main(String[] arguments) {
        LogOptions.captureOtherLogs();
        exit(commandLine(arguments.length > 0 ? arguments[0] : null)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false)
                .setInterpolateVariables(false)
                .setOverwrittenOptionsAllowed(true)
                .setDefaultValueProvider(new EnvironmentDefaults(System.getenv()))
                .setParameterExceptionHandler((usageError, unused) -> {
                    CommandLine command = usageError.getCommandLine();
                    command.getErr()
                            .println("millrace: " + usageError.getMessage() + " (see "
                                    + command.getCommandSpec().qualifiedName() + " --help)");
                    return CommandLine.ExitCode.USAGE;
                })
                .setExecutionExceptionHandler((failure, command, unused) -> CommandFailures.report(failure))
                .execute(arguments));
    }

    /**
     * Registers only the named command, because building the picocli model of all takes longer than most need to run.
     */
    private static CommandLine commandLine(@Nullable String name) {
        Command all = requireNonNull(Main.class.getAnnotation(Command.class));
        for (Class<?> command : all.subcommands()) {
            if (command != CompletionCommand.class
                    && requireNonNull(command.getAnnotation(Command.class))
                            .name()
                            .equals(name)) {
                CommandLine.Model.CommandSpec root = CommandLine.Model.CommandSpec.create()
                        .name(all.name())
                        .versionProvider(new ManifestVersionProvider())
                        .scopeType(all.scope())
                        .mixinStandardHelpOptions(true);
                root.usageMessage().autoWidth(true);
                return new CommandLine(root).addSubcommand(command);
            }
        }
        return new CommandLine(new Main());
    }

    /**
     * On exit the JVM waits 300 ms for threads in native code, such as an idle HTTP client's selector, so interrupt
     * those.
     */
    private static void exit(int status) {
        Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().endsWith("-SelectorManager"))
                .forEach(Thread::interrupt);
        System.exit(status);
    }
}
