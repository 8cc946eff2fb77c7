package dev.millrace.benchmarks;

import dev.millrace.benchmarks.soak.IsolationBenchmark;
import dev.millrace.benchmarks.soak.SoakBenchmark;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The benchmarks' main command. It exits with a failure if a server returns a wrong result. */
@Command(
        name = "benchmarks",
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        showDefaultValues = true,
        subcommands = {
            CompareBenchmark.class,
            GrowthBenchmark.class,
            FanOutBenchmark.class,
            AnnotationGrowthBenchmark.class,
            SoakBenchmark.class,
            IsolationBenchmark.class,
        })
public final class Benchmarks {
    private Benchmarks() {}

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Benchmarks())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(arguments));
    }
}
