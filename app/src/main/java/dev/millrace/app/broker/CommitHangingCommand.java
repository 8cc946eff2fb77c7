package dev.millrace.app.broker;

import dev.millrace.app.cli.KafkaClientOptions;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.schemas.problem.Problem;
import java.util.concurrent.Callable;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.springframework.core.NestedExceptionUtils;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code millrace commit-hanging}. Kafka's own tools can only abort a hanging transaction. */
@Command(
        name = "commit-hanging",
        description = "Writes the commit marker that Kafka lost of a committed transaction.",
        footer = "%nRead 'A hanging transaction' in the manual's page on operations first.",
        sortOptions = false)
public final class CommitHangingCommand implements Callable<Integer> {
    @Option(names = "--kafka", paramLabel = "HOST:PORT", required = true, description = "The Kafka cluster.")
    private String cluster = "";

    @Mixin
    private KafkaClientOptions client = new KafkaClientOptions();

    @Option(names = "--topic", paramLabel = "TOPIC", required = true, description = "The topic on which it hangs.")
    private String topic = "";

    @Option(names = "--partition", paramLabel = "N", required = true, description = "The partition.")
    private int partition;

    @Option(
            names = "--start-offset",
            paramLabel = "N",
            required = true,
            description = "The offset of its first record there.")
    private long startOffset;

    @Override
    public Integer call() {
        TopicPartition topicPartition = new TopicPartition(topic, partition);
        try (KafkaClients kafka = new KafkaClients(client.settings(cluster), false)) {
            HangingTransactionCheck.commit(kafka, topicPartition, startOffset);
        } catch (KafkaException e) {
            throw Problem.unavailable("Kafka did not take the marker: "
                    + NestedExceptionUtils.getMostSpecificCause(e).getMessage());
        }
        System.out.println("Committed the transaction at offset " + startOffset + " of " + topicPartition);
        return 0;
    }
}
