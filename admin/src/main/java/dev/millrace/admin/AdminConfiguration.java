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
import dev.millrace.ingest.manage.Management;
import dev.millrace.ingest.write.Writes;
import dev.millrace.jobs.definition.JobDefinitionParser;
import dev.millrace.jobs.definition.JobRepository;
import dev.millrace.jobs.scheduler.JobPartitions;
import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.Settings;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.Spools;
import dev.millrace.platform.views.Shards;
import dev.millrace.query.read.Reads;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.sync.log.Chunks;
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
    BackupLog backupLog(Topics topics, Watermarks watermarks, Chunks chunks) {
        return new BackupLog(topics, watermarks, chunks);
    }

    @Bean
    BackupService backupService(Catalogue catalogue, Writes writes, JobRepository jobs, BackupLog log, Clock clock) {
        return new BackupService(catalogue, writes, jobs, log, clock);
    }

    @Bean
    @ConditionalOnRole(Settings.Role.SYNC)
    RestoreConflictCheck restoreConflictCheck(Catalogue catalogue, Reads reads, Watermarks watermarks) {
        return new RestoreConflictCheck(catalogue, reads, watermarks);
    }

    @Bean
    @ConditionalOnRole(Settings.Role.SYNC)
    StagingArea stagingArea(
            Catalogue catalogue,
            Management management,
            Writes writes,
            JobRepository jobs,
            RestoreConflictCheck conflicts) {
        return new StagingArea(catalogue, management, writes, jobs, conflicts);
    }

    @Bean
    @ConditionalOnRole(Settings.Role.SYNC)
    RestoreCoordinator restoreCoordinator(
            JobPartitions partitions,
            Spools spools,
            StagingArea staging,
            Limits limits,
            JobDefinitionParser jobParser,
            Clock clock) {
        return new RestoreCoordinator(
                RestoreHost.placement(partitions), spools, () -> new ArchiveReader(limits, jobParser, clock), staging);
    }

    @Bean
    VerifyLog verifyLog(Kafka kafka, Topics topics, Watermarks watermarks, Clock clock) {
        return new VerifyLog(kafka, topics, watermarks, clock);
    }

    @Bean
    VerifyMetrics verifyMetrics(MeterRegistry meters, Catalogue catalogue, Clock clock) {
        return new VerifyMetrics(meters, catalogue, clock);
    }

    @Bean
    VerifyService verifyService(
            Catalogue catalogue,
            Writes writes,
            Shards shards,
            VerifyLog log,
            VerifyMetrics metrics,
            Settings settings) {
        return new VerifyService(
                catalogue, writes, shards, log, metrics, settings.data().resolve("verify"));
    }

    @Bean
    RouterFunction<ServerResponse> backupRoutes(
            BackupService backups, JobPartitions partitions, Spools spools, Limits limits, Handlers handlers) {
        return new BackupRoutes(backups, RestoreHost.placement(partitions), spools, limits).routes(handlers);
    }

    @Bean
    RouterFunction<ServerResponse> verifyRoutes(VerifyService verifications, Handlers handlers) {
        return new VerifyRoutes(verifications).routes(handlers);
    }
}
