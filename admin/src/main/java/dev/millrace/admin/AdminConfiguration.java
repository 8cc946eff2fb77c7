package dev.millrace.admin;

import dev.millrace.admin.backup.ArchiveReader;
import dev.millrace.admin.backup.BackupLog;
import dev.millrace.admin.backup.BackupRoutes;
import dev.millrace.admin.backup.BackupService;
import dev.millrace.admin.backup.RestoreConflictCheck;
import dev.millrace.admin.backup.RestoreCoordinator;
import dev.millrace.admin.backup.RestoreHost;
import dev.millrace.admin.backup.StagingArea;
import dev.millrace.admin.verify.VerifyLog;
import dev.millrace.admin.verify.VerifyMetrics;
import dev.millrace.admin.verify.VerifyRoutes;
import dev.millrace.admin.verify.VerifyService;
import dev.millrace.ingest.manage.ManagementService;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.jobs.definition.JobDefinitionParser;
import dev.millrace.jobs.definition.JobRepository;
import dev.millrace.jobs.scheduler.JobPartitions;
import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.platform.views.ViewShards;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.sync.log.ChunkReader;
import dev.millrace.web.routing.Handlers;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Backup, restore and verification. Restores run on a node with the role sync. */
@Configuration(proxyBeanMethods = false)
public class AdminConfiguration {
    @Bean
    BackupLog backupLog(HubTopics topics, Watermarks watermarks, ChunkReader chunks) {
        return new BackupLog(topics, watermarks, chunks);
    }

    @Bean
    BackupService backupService(
            Catalogue catalogue, WriteService writes, JobRepository jobs, BackupLog log, Clock clock) {
        return new BackupService(catalogue, writes, jobs, log, clock);
    }

    @Bean
    @ConditionalOnRole(NodeSettings.NodeRole.SYNC)
    RestoreConflictCheck restoreConflictCheck(Catalogue catalogue, ReadService reads, Watermarks watermarks) {
        return new RestoreConflictCheck(catalogue, reads, watermarks);
    }

    @Bean
    @ConditionalOnRole(NodeSettings.NodeRole.SYNC)
    StagingArea stagingArea(
            Catalogue catalogue,
            ManagementService management,
            WriteService writes,
            JobRepository jobs,
            RestoreConflictCheck conflicts) {
        return new StagingArea(catalogue, management, writes, jobs, conflicts);
    }

    @Bean
    @ConditionalOnRole(NodeSettings.NodeRole.SYNC)
    RestoreCoordinator restoreCoordinator(
            JobPartitions partitions,
            SpoolFactory spools,
            StagingArea staging,
            Limits limits,
            JobDefinitionParser jobParser,
            Clock clock) {
        return new RestoreCoordinator(
                RestoreHost.placement(partitions), spools, () -> new ArchiveReader(limits, jobParser, clock), staging);
    }

    @Bean
    VerifyLog verifyLog(KafkaClients kafka, HubTopics topics, Watermarks watermarks, Clock clock) {
        return new VerifyLog(kafka, topics, watermarks, clock);
    }

    @Bean
    VerifyMetrics verifyMetrics(MeterRegistry meters, Catalogue catalogue, Clock clock) {
        return new VerifyMetrics(meters, catalogue, clock);
    }

    @Bean
    VerifyService verifyService(
            Catalogue catalogue,
            WriteService writes,
            ViewShards shards,
            VerifyLog log,
            VerifyMetrics metrics,
            NodeSettings settings) {
        return new VerifyService(
                catalogue, writes, shards, log, metrics, settings.data().resolve("verify"));
    }

    @Bean
    RouterFunction<ServerResponse> backupRoutes(
            BackupService backups, JobPartitions partitions, SpoolFactory spools, Limits limits, Handlers handlers) {
        return new BackupRoutes(backups, RestoreHost.placement(partitions), spools, limits).routes(handlers);
    }

    @Bean
    RouterFunction<ServerResponse> verifyRoutes(VerifyService verifications, Handlers handlers) {
        return new VerifyRoutes(verifications).routes(handlers);
    }
}
