package dev.millrace.app.serve;

import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code millrace serve}. */
@Command(
        name = "serve",
        description = "Runs a node of the hub, with a Kafka broker of its own unless --kafka names a cluster.",
        footer = "%nEach flag is also a variable: --kafka-port is MILLRACE_KAFKA_PORT.",
        sortOptions = false)
public final class ServeCommand implements Callable<Integer> {
    @Mixin
    private NetworkOptions network = new NetworkOptions();

    @Mixin
    private StorageOptions storage = new StorageOptions();

    @Mixin
    private LimitOptions limits = new LimitOptions();

    @Option(names = "--demo", description = "Load a small sample: three sources that describe the same countries.")
    private boolean demo;

    @Override
    public Integer call() throws InterruptedException {
        Node node = new Node(network, storage, limits.limits());
        Runtime.getRuntime().addShutdownHook(new Thread(node::close, "millrace-shutdown"));
        node.start();
        if (demo) {
            Demo.load(node.hub());
        }
        String url = node.hub().platform().settings().publicUrl();
        System.out.println("Millrace is ready at " + url);
        System.out.println("  Data:   " + storage.directory());
        System.out.println("  Kafka:  " + node.describeKafka());
        System.out.println("  Try:    curl '" + url + (demo ? Demo.FIRST_REQUEST : "/datasets") + "'");
        Thread.currentThread().join();
        return 0;
    }
}
