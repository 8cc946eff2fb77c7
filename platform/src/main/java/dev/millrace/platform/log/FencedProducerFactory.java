package dev.millrace.platform.log;

import io.micrometer.core.instrument.MeterRegistry;

/** Opens the writers' transactional producers. */
public final class FencedProducerFactory {
    private final KafkaClients kafka;
    private final HubTopics topics;
    private final MeterRegistry meters;

    public FencedProducerFactory(KafkaClients kafka, HubTopics topics, MeterRegistry meters) {
        this.kafka = kafka;
        this.topics = topics;
        this.meters = meters;
    }

    /** A new check for the transactional id that is the topic prefix followed by {@code writer}. */
    public HangingTransactionCheck hangingCheck(String writer) {
        return new HangingTransactionCheck(kafka, topics.name(writer), meters);
    }

    /** A producer that has fenced every earlier one with the check's transactional id. */
    public FencedProducer open(HangingTransactionCheck hanging) {
        return new FencedProducer(kafka, hanging, topics.limits().recordBytes(), !kafka.embedded());
    }
}
