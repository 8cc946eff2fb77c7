package dev.millrace.acceptance.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.platform.runtime.Threads;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.junit.jupiter.api.Test;

/** Kafka keeps the first client id of a static group member, so a node that has moved is listed under its old URL. */
@FaultsProfile
class NewAddressTest {
    @Test
    void aWriterStartsANewSessionAfterARestartOnAnotherPort() {
        try (TestHub hub = new TestHub("--no-fsync").start()) {
            EntitySet entities = EntitySet.create(hub.http(), "store", 3);
            entities.write("at the old port");
            hub.stop();
            entities = entities.on(hub.moveToNewPort().start().http());
            entities.write("at the new port");

            try (Admin admin = Admin.create(Map.of("bootstrap.servers", hub.kafka()))) {
                Threads.result(
                        admin.fenceProducers(List.of(hub.topicPrefix() + "writer-0", hub.topicPrefix() + "writer-1"))
                                .all());
            }
            entities.write("in a new term");

            assertThat(entities.valuesInLookups()).isEqualTo(entities.all("in a new term"));
        }
    }
}
