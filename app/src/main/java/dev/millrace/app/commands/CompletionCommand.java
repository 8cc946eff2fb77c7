package dev.millrace.app.commands;

import static java.util.Objects.requireNonNull;

import dev.millrace.app.cli.Terminal;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code millrace completion}. */
@Command(
        name = "completion",
        description = "Prints a completion script for bash and zsh. Use it with: source <(millrace completion)")
public final class CompletionCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Override
    public void run() {
        CommandSpec root = requireNonNull(command).root();
        Terminal.print(List.of(AutoComplete.bash(root.name(), root.commandLine())));
    }
}
