package dev.millrace.app;

import dev.millrace.app.cli.Failures;
import dev.millrace.app.serve.ServeCommand;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The {@code millrace} command. */
@Command(
        name = "millrace",
        description = "An event-sourced data hub on Apache Kafka.",
        version = "Millrace 1.0.0",
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        usageHelpAutoWidth = true,
        subcommands = {
            ServeCommand.class,
        })
public final class Main {
    private Main() {}

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Main())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false)
                .setDefaultValueProvider(new EnvironmentDefaults(System.getenv()))
                .setParameterExceptionHandler((wrong, unused) -> {
                    CommandLine command = wrong.getCommandLine();
                    command.getErr()
                            .println("millrace: " + wrong.getMessage() + " (see "
                                    + command.getCommandSpec().qualifiedName() + " --help)");
                    return CommandLine.ExitCode.USAGE;
                })
                .setExecutionExceptionHandler((failure, command, unused) -> {
                    return Failures.report(failure, command.getErr());
                })
                .execute(arguments));
    }
}
