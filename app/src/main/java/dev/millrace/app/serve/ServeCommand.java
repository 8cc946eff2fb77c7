package dev.millrace.app.serve;

import dev.millrace.app.monitor.LogOptions;
import dev.millrace.ingest.manage.ManagementService;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.web.oauth.AuthenticationSettings;
import java.util.List;
import java.util.concurrent.Callable;
import org.springframework.context.ApplicationContext;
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

    @Mixin
    private AuthenticationOptions access = new AuthenticationOptions();

    @Mixin
    private LogOptions logs = new LogOptions();

    @Option(names = "--demo", description = "Load a small sample: three sources that describe the same countries.")
    private boolean demo;

    @Override
    public Integer call() throws InterruptedException {
        logs.apply();
        AuthenticationSettings authentication = access.settings();
        HubNode node = new HubNode(network, storage, limits.limits(), limits.quota(), authentication, logs);
        Runtime.getRuntime().addShutdownHook(new Thread(node::close, "millrace-shutdown"));
        ApplicationContext hub = node.start();
        if (demo) {
            DemoLoader.load(
                    hub.getBean(Catalogue.class),
                    hub.getBean(ManagementService.class),
                    hub.getBean(WriteService.class));
        }
        NodeSettings settings = hub.getBean(NodeSettings.class);
        String url = settings.publicUrl();
        String first = "curl '" + url + (demo ? DemoLoader.FIRST_REQUEST : "/datasets") + "'";
        logs.announce(List.of(
                "Millrace is ready at " + url,
                "  Open:   " + url + "/console/",
                "  Data:   " + storage.directory(),
                "  Kafka:  " + settings.kafka().get("bootstrap.servers") + storage.describeBroker(),
                "  Try:    " + first + (authentication.enabled() ? " -H \"Authorization: Bearer $TOKEN\"" : "")));
        Thread.currentThread().join();
        return 0;
    }
}
