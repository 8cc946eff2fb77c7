package dev.millrace.app.cli;

import picocli.CommandLine.Option;

/** The flag that selects JSON output. */
public final class OutputOptions {
    @Option(names = "--json", order = 90, description = "Print JSON, one value a line.")
    private boolean json;

    public boolean json() {
        return json;
    }
}
