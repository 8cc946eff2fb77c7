package dev.millrace.jobs;

import dev.millrace.ingest.write.Writes;
import dev.millrace.jobs.outbound.Logins;
import dev.millrace.jobs.outbound.Outbound;
import dev.millrace.jobs.scheduler.JobRoutes;
import dev.millrace.jobs.scheduler.Scheduler;
import dev.millrace.jobs.transfer.Means;
import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.platform.cluster.Membership;
import dev.millrace.query.read.Reads;
import dev.millrace.sync.feed.Sources;
import dev.millrace.sync.log.Tail;
import dev.millrace.web.routing.Handlers;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Jobs and their logins. Any node manages them; one with the role sync runs them. */
@Configuration(proxyBeanMethods = false)
public class JobsConfiguration {
    @Bean
    Logins logins(Platform platform) {
        return new Logins(platform);
    }

    @Bean
    @ConditionalOnRole(Settings.Role.SYNC)
    Scheduler scheduler(
            Platform platform,
            Sources sources,
            Reads reads,
            Writes writes,
            Logins logins,
            Tail tail,
            @Qualifier("restorer") Membership.Listener guest) {
        return new Scheduler(new Means(platform, sources, reads, writes, new Outbound(platform, logins)), tail, guest);
    }

    @Bean
    RouterFunction<ServerResponse> jobRoutes(Platform platform, Writes writes, Logins logins, Handlers handlers) {
        return new JobRoutes(platform, writes).routes(handlers).and(logins.routes(handlers));
    }
}
