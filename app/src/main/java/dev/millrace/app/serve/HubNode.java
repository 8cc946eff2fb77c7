package dev.millrace.app.serve;

import static java.util.Objects.requireNonNull;

import dev.millrace.app.broker.EmbeddedBroker;
import dev.millrace.app.monitor.LogOptions;
import dev.millrace.ldp.TersePatchMode;
import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.PlatformConfiguration;
import dev.millrace.platform.log.EntitySizeLimit;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.memory.HeapPlan;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.WebConfiguration;
import dev.millrace.web.WebSettings;
import dev.millrace.web.oauth.AuthenticationSettings;
import dev.millrace.web.quota.Quota;
import dev.millrace.web.routing.InFlightRequests;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.BeansException;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationContextException;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** One running node: its data directory, its broker if it has one, and its Spring application. They stop in reverse order. */
final class HubNode implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(HubNode.class);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(6);

    private final NetworkOptions network;
    private final StorageOptions storage;
    private final Limits limits;
    private final Quota quota;
    private final AuthenticationSettings access;
    private final LogOptions logs;
    private final Deque<AutoCloseable> started = new ConcurrentLinkedDeque<>();

    HubNode(
            NetworkOptions network,
            StorageOptions storage,
            Limits limits,
            Quota quota,
            AuthenticationSettings access,
            LogOptions logs) {
        this.network = network;
        this.storage = storage;
        this.limits = limits;
        this.quota = quota;
        this.access = access;
        this.logs = logs;
    }

    /** Returns when the node is ready. The broker starts at the same time as Spring, whose Kafka clients wait for it. */
    ApplicationContext start() {
        storage.check();
        EntitySizeLimit.requireMinHeap(HeapPlan.ofProcess());
        network.claimPort(access.enabled());
        String publicUrl = network.publicUrl();
        String nodeId = closeLater(new DataDirectory(storage.directory())).nodeId();
        logs.openAudit(storage.directory(), access.enabled());
        EmbeddedBroker broker = storage.cluster() == null ? closeLater(storage.broker()) : null;
        String kafka = broker != null ? broker.address() : requireNonNull(storage.cluster());
        NodeSettings settings = new NodeSettings(
                storage.clientSettings(kafka),
                storage.topicSettings(),
                broker != null,
                storage.topicPrefix(),
                storage.partitions(),
                storage.roles(),
                limits,
                storage.directory(),
                nodeId,
                network.nodeUrl(),
                publicUrl,
                network.upstreamResolver());
        Future<?> brokerStart = CompletableFuture.runAsync(
                broker == null ? () -> {} : broker::start, work -> Threads.start("broker-start", work));
        try {
            return application(() -> {
                        Threads.result(brokerStart);
                        return settings;
                    })
                    .run(properties());
        } catch (RuntimeException e) {
            throw explain(e, kafka);
        }
    }

    private SpringApplicationBuilder application(Supplier<NodeSettings> settings) {
        // logback.xml has set up the log, and Boot would reset it while the broker is writing to it.
        System.setProperty("org.springframework.boot.logging.LoggingSystem", "none");
        // Lookups run on the network threads, so more of those than cores only take turns.
        System.getProperties()
                .putIfAbsent(
                        "reactor.netty.ioWorkerCount",
                        "" + Math.max(2, Runtime.getRuntime().availableProcessors()));
        System.getProperties().putIfAbsent("io.netty.leakDetection.level", "disabled");

        return new SpringApplicationBuilder(HubApplication.class)
                .web(WebApplicationType.REACTIVE)
                .environment(environment())
                .registerShutdownHook(false)
                .initializers((GenericApplicationContext beans) -> {
                    beans.registerBean(PlatformConfiguration.REQUESTED_SETTINGS, NodeSettings.class, settings);
                    beans.registerBean(AuthenticationSettings.class, () -> access);
                    beans.registerBean(Quota.class, () -> quota);
                    beans.registerBean(WebSettings.class, network::webSettings);
                    beans.registerBean(TersePatchMode.class, network::tersePatch);
                })
                .listeners(event -> {
                    if (event instanceof ApplicationStartedEvent running) {
                        closeLater(() -> stop(running.getApplicationContext()));
                    }
                });
    }

    /** Variables that were meant for other Spring applications could switch off the hub's beans, so it does not see them. */
    private static StandardEnvironment environment() {
        Map<String, Object> variables = new HashMap<>(System.getenv());
        variables.keySet().removeIf(name -> name.toUpperCase(Locale.ROOT).matches("(SPRING|MANAGEMENT)[_.].*"));
        String source = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
        StandardEnvironment environment = new StandardEnvironment();
        environment.getPropertySources().replace(source, new SystemEnvironmentPropertySource(source, variables));
        return environment;
    }

    private String[] properties() {
        List<String> properties = new ArrayList<>(network.serverSettings());
        properties.add("--spring.config.location=classpath:/millrace.properties");
        properties.add("--" + WebConfiguration.AUTHENTICATION + "=" + access.enabled());
        properties.add("--" + ConditionalOnRole.PROPERTY + "="
                + storage.roles().stream().map(Enum::name).collect(Collectors.joining(",")));
        return properties.toArray(String[]::new);
    }

    /** The failure of a bean as the operator should read it, without Spring's chain of dependencies. */
    private static RuntimeException explain(RuntimeException failure, String kafka) {
        RuntimeException cause = failure;
        while ((cause instanceof BeansException || cause instanceof ApplicationContextException)
                && cause.getCause() instanceof RuntimeException inner) {
            cause = inner;
        }
        if (cause instanceof Problem
                && Objects.equals(cause.getMessage(), KafkaClients.unreachable().getMessage())) {
            return Problem.unavailable("cannot reach Kafka at " + kafka
                    + "; check --kafka, and --kafka-setting if the cluster needs TLS or SASL");
        } else if (cause instanceof KafkaException) {
            String reason = String.valueOf(
                    NestedExceptionUtils.getMostSpecificCause(cause).getMessage());
            return Problem.unavailable("cannot use Kafka at " + kafka + ": " + reason.replaceAll("\\s+", " "));
        }
        return cause;
    }

    /** Lets load balancers see that the node is leaving, refuses new requests, waits for those in flight, and closes the beans. */
    private void stop(ConfigurableApplicationContext context) {
        if (context.isActive()) {
            AvailabilityServerFactory server = context.getBean(AvailabilityServerFactory.class);
            server.leave();
            Threads.sleep(network.stopDelay());
            server.close();
            context.getBean(InFlightRequests.class).drain(network.stopGrace());
            context.close();
        }
    }

    private <T extends AutoCloseable> T closeLater(T part) {
        started.push(part);
        return part;
    }

    /** What has not stopped in time is left to the next start, which must cope with a crash anyway. */
    @Override
    public void close() {
        Threads.join(
                Threads.start("stopping", this::stopParts),
                STOP_TIMEOUT.plus(network.stopDelay()).plus(network.stopGrace()));
    }

    private void stopParts() {
        for (AutoCloseable part = started.poll(); part != null; part = started.poll()) {
            try {
                part.close();
            } catch (Exception e) {
                LOG.warn("{} did not stop cleanly: {}", part.getClass().getSimpleName(), e.toString());
            }
        }
    }
}
