package dev.millrace.jobs;

import dev.millrace.ingest.submit.WriteService;
import dev.millrace.jobs.checkpoint.CheckpointStore;
import dev.millrace.jobs.checkpoint.NoteCheckpointStore;
import dev.millrace.jobs.definition.CatalogueJobTopology;
import dev.millrace.jobs.definition.JobDefinitionParser;
import dev.millrace.jobs.definition.JobRepository;
import dev.millrace.jobs.outbound.LoginAuthorizer;
import dev.millrace.jobs.outbound.LoginRepository;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.outbound.OutboundTransport;
import dev.millrace.jobs.routes.JobRoutes;
import dev.millrace.jobs.routes.LoginRoutes;
import dev.millrace.jobs.scheduler.JobControllerFactory;
import dev.millrace.jobs.scheduler.JobPartitionListener;
import dev.millrace.jobs.scheduler.JobPartitions;
import dev.millrace.jobs.scheduler.JobRunner;
import dev.millrace.jobs.scheduler.JobScheduler;
import dev.millrace.jobs.scheduler.TailDatasetWatcher;
import dev.millrace.jobs.sink.DatasetSink;
import dev.millrace.jobs.sink.HttpDatasetSink;
import dev.millrace.jobs.sink.JobSink;
import dev.millrace.jobs.sink.WodDatasetSink;
import dev.millrace.jobs.source.DatasetSource;
import dev.millrace.jobs.source.HttpDatasetSource;
import dev.millrace.jobs.source.JobSource;
import dev.millrace.jobs.source.MergedSource;
import dev.millrace.jobs.source.UnionDatasetSource;
import dev.millrace.jobs.source.WodDatasetSource;
import dev.millrace.jobs.stage.JobTopology;
import dev.millrace.jobs.transform.HttpTransform;
import dev.millrace.jobs.transform.Transform;
import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.platform.cluster.GroupMembershipFactory;
import dev.millrace.platform.cluster.PlacementRegistry;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.sync.feed.FeedService;
import dev.millrace.sync.log.TailReader;
import dev.millrace.web.routing.Handlers;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.util.List;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.ServerResponse;

/**
 * Jobs and their logins. Any node manages them; one with the role sync runs them. Another module adds a job type by declaring a
 * {@link JobSource}, {@link Transform} or {@link JobSink} bean. Error messages list the types by their {@code @Order}.
 */
@Configuration(proxyBeanMethods = false)
public class JobsConfiguration {
    @Bean
    @Order(1)
    HttpDatasetSource httpDatasetSource(OutboundClient client) {
        return new HttpDatasetSource(client);
    }

    @Bean
    @Order(2)
    WodDatasetSource wodDatasetSource(OutboundClient client) {
        return new WodDatasetSource(client);
    }

    @Bean
    @Order(3)
    DatasetSource datasetSource(Catalogue catalogue, FeedService sources, PeerLinks peers) {
        return new DatasetSource(catalogue, sources, peers);
    }

    @Bean
    @Order(4)
    UnionDatasetSource unionDatasetSource(
            DatasetSource datasetSource, Catalogue catalogue, ReadService reads, Watermarks watermarks) {
        return new UnionDatasetSource(datasetSource, catalogue, reads, watermarks);
    }

    @Bean
    @Order(5)
    MergedSource mergedSource(Catalogue catalogue, FeedService sources) {
        return new MergedSource(catalogue, sources);
    }

    @Bean
    @Order(1)
    HttpTransform httpTransform(OutboundClient client) {
        return new HttpTransform(client);
    }

    @Bean
    @Order(1)
    DatasetSink datasetSink(
            Catalogue catalogue, WriteService writes, ReadService reads, Watermarks watermarks, PeerLinks peers) {
        return new DatasetSink(catalogue, writes, reads, watermarks, peers);
    }

    @Bean
    @Order(2)
    HttpDatasetSink httpDatasetSink(OutboundClient client, WriteService writes, PeerLinks peers) {
        return new HttpDatasetSink(client, writes, peers);
    }

    @Bean
    @Order(3)
    WodDatasetSink wodDatasetSink(OutboundClient client, WriteService writes, PeerLinks peers) {
        return new WodDatasetSink(client, writes, peers);
    }

    @Bean
    JobDefinitionParser jobDefinitionParser(List<JobSource> sources, List<Transform> transforms, List<JobSink> sinks) {
        return new JobDefinitionParser(sources, transforms, sinks);
    }

    @Bean
    JobRepository jobRepository(Catalogue catalogue, JobDefinitionParser parser) {
        return new JobRepository(catalogue, parser);
    }

    @Bean
    JobTopology jobTopology(Catalogue catalogue, JobRepository jobs, PeerLinks peers) {
        return new CatalogueJobTopology(catalogue, jobs, peers);
    }

    @Bean
    CheckpointStore noteCheckpointStore(WriteService writes) {
        return new NoteCheckpointStore(writes);
    }

    @Bean
    LoginRepository loginRepository(Catalogue catalogue) {
        return new LoginRepository(catalogue);
    }

    @Bean
    OutboundTransport outboundTransport(SpoolFactory spools, Limits limits) {
        return new OutboundTransport(spools, limits);
    }

    @Bean
    LoginAuthorizer loginAuthorizer(LoginRepository logins, OutboundTransport transport) {
        return new LoginAuthorizer(logins, transport);
    }

    @Bean
    OutboundClient outboundClient(OutboundTransport transport, LoginAuthorizer authorizer) {
        return new OutboundClient(transport, authorizer);
    }

    @Bean
    JobPartitions jobPartitions(PlacementRegistry cluster, HubTopics topics) {
        return new JobPartitions(cluster, topics);
    }

    @Bean
    @ConditionalOnRole(NodeSettings.NodeRole.SYNC)
    JobRunner jobRunner(
            CheckpointStore checkpoints,
            Catalogue catalogue,
            JobTopology topology,
            MeterRegistry meters,
            Clock clock,
            NodeSettings settings) {
        return new JobRunner(checkpoints, catalogue::sync, topology, meters, clock, settings.nodeUrl());
    }

    @Bean
    @ConditionalOnRole(NodeSettings.NodeRole.SYNC)
    JobControllerFactory jobControllerFactory(
            JobRunner runner, Catalogue catalogue, Watermarks watermarks, TailReader tail, Clock clock) {
        return new JobControllerFactory(runner, new TailDatasetWatcher(catalogue, watermarks, tail), clock);
    }

    @Bean
    @ConditionalOnRole(NodeSettings.NodeRole.SYNC)
    JobScheduler jobScheduler(
            JobPartitions partitions,
            Catalogue catalogue,
            JobDefinitionParser parser,
            JobControllerFactory controllers,
            List<JobPartitionListener> listeners,
            GroupMembershipFactory memberships) {
        return new JobScheduler(partitions, catalogue, parser, controllers, listeners, memberships);
    }

    @Bean
    RouterFunction<ServerResponse> jobRoutes(
            JobDefinitionParser parser,
            JobRepository jobs,
            CheckpointStore checkpoints,
            JobPartitions partitions,
            Catalogue catalogue,
            JobTopology topology,
            Handlers handlers) {
        return new JobRoutes(parser, jobs, checkpoints, partitions, catalogue, topology).routes(handlers);
    }

    @Bean
    RouterFunction<ServerResponse> loginRoutes(LoginRepository logins, LoginAuthorizer authorizer, Handlers handlers) {
        return new LoginRoutes(logins, authorizer).routes(handlers);
    }
}
