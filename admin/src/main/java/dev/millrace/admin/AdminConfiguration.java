package dev.millrace.admin;

import dev.millrace.admin.backup.BackupRoutes;
import dev.millrace.admin.backup.Restorer;
import dev.millrace.admin.verify.Verifier;
import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.query.read.Reads;
import dev.millrace.sync.log.Chunks;
import dev.millrace.web.routing.Handlers;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Backup, restore and verification. Restores run on a node with the role sync. */
@Configuration(proxyBeanMethods = false)
public class AdminConfiguration {
    @Bean
    @ConditionalOnRole(Settings.Role.SYNC)
    Restorer restorer(Platform platform, Writes writes, Reads reads) {
        return new Restorer(platform, writes, reads);
    }

    @Bean
    Verifier verifier(Platform platform, Writes writes) {
        return new Verifier(platform, writes);
    }

    @Bean
    RouterFunction<ServerResponse> adminRoutes(
            Platform platform, Chunks chunks, Writes writes, Verifier verifier, Handlers handlers) {
        return new BackupRoutes(platform, chunks, writes).routes(handlers).and(verifier.routes(handlers));
    }
}
