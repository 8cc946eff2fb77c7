package dev.millrace.platform.log;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.TokenStreamFactory;
import tools.jackson.core.json.JsonFactory;

/** The headers of stored format 1, and the records of a dataset's topic. */
public final class StoredRecords {
    public static final int FORMAT = 1;

    private static final Header FORMAT_HEADER = new RecordHeader("format", ascii(FORMAT));
    private static final String VERSION = "version";
    private static final String EXACT = "exact";
    private static final String PROVENANCE = "provenance";

    private static final byte[] ID = "{\"id\":\"".getBytes(US_ASCII);
    private static final byte[] RECORDED = ",\"recorded\":".getBytes(US_ASCII);
    private static final int TIME_DIGITS = 19;

    private static final Duration WARNING_INTERVAL = Duration.ofMinutes(1);
    private static final AtomicLong NEXT_WARNING = new AtomicLong(System.nanoTime());
    private static final JsonFactory JSON = JsonFactory.builder()
            .disable(TokenStreamFactory.Feature.FAIL_ON_SYMBOL_HASH_OVERFLOW)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxNestingDepth(Integer.MAX_VALUE)
                    .maxNameLength(Integer.MAX_VALUE)
                    .maxNumberLength(Integer.MAX_VALUE)
                    .maxStringLength(Integer.MAX_VALUE)
                    .build())
            .build();

    private StoredRecords() {}

    /** A record for one of the hub's own topics. A null value is a tombstone. */
    public static ProducerRecord<byte[], byte[]> of(TopicPartition to, byte[] key, byte @Nullable [] value) {
        return new ProducerRecord<>(to.topic(), to.partition(), key, value, List.of(FORMAT_HEADER));
    }

    /** A change in a dataset's feed. Its timestamp is the entity's {@code recorded}. */
    public static ProducerRecord<byte[], byte[]> change(TopicPartition to, byte[] id, Part part) {
        Encoded encoded = part.encoded();
        Header version = new RecordHeader(VERSION, ascii(part.version()));
        List<Header> headers = encoded.exact() == null
                ? List.of(FORMAT_HEADER, version)
                : List.of(FORMAT_HEADER, version, new RecordHeader(EXACT, encoded.exact()));
        return new ProducerRecord<>(
                to.topic(), to.partition(), encoded.recorded() / 1_000_000, id, encoded.json(), headers);
    }

    /** Adds how a version came into its dataset, unless that is null. */
    public static ProducerRecord<byte[], byte[]> withProvenance(
            ProducerRecord<byte[], byte[]> record, byte @Nullable [] provenance) {
        if (provenance != null) {
            record.headers().add(PROVENANCE, provenance);
        }
        return record;
    }

    /** Reads what {@link #change} wrote. */
    public static Part part(long dataset, ConsumerRecord<byte[], byte[]> record) {
        StoredHeaders headers = headers(record);
        return new Part(dataset, headers.version, new Encoded(record.value(), headers.exact));
    }

    /** Throws for a record that a newer release wrote, or that no hub wrote. */
    public static void checkFormat(ConsumerRecord<byte[], byte[]> record) {
        headers(record);
    }

    /** Whether something other than a hub wrote the record. A newer format may have records without keys. */
    public static boolean isForeign(ConsumerRecord<byte[], byte[]> record) {
        Header header = record.headers().lastHeader(FORMAT_HEADER.key());
        long format = header == null ? 0 : number(header);
        return format < 1 || (format <= FORMAT && !hasStoredForm(record));
    }

    /** Checks only the start and the end of the value, as it runs for every record that is read. */
    private static boolean hasStoredForm(ConsumerRecord<byte[], byte[]> record) {
        byte[] key = record.key();
        byte[] value = record.value();
        if (key == null) {
            return false;
        } else if (!HubTopics.isDataset(record.topic())) {
            return key.length > Long.BYTES || !record.topic().endsWith("journal");
        }
        int time = value == null ? -1 : value.length - RECORDED.length - TIME_DIGITS - 1;
        return time > ID.length
                && Arrays.equals(value, 0, ID.length, ID, 0, ID.length)
                && Arrays.equals(value, time, time + RECORDED.length, RECORDED, 0, RECORDED.length);
    }

    /** Whether an entity that passed the quick check is valid JSON throughout. This reads every byte. */
    public static boolean isWellFormed(Encoded entity) {
        return isJsonObject(entity.json()) && (entity.exact() == null || isJsonObject(entity.exact()));
    }

    private static boolean isJsonObject(byte[] bytes) {
        try (var parser = JSON.createParser(ObjectReadContext.empty(), bytes)) {
            return parser.nextToken() == JsonToken.START_OBJECT
                    && parser.skipChildren().nextToken() == null;
        } catch (JacksonException malformed) {
            return false;
        }
    }

    /** Logs that a foreign record is skipped, at most once a minute. */
    public static void warnSkipped(String topic, int partition, long offset) {
        long now = System.nanoTime();
        long due = NEXT_WARNING.get();
        if (now - due >= 0 && NEXT_WARNING.compareAndSet(due, now + WARNING_INTERVAL.toNanos())) {
            LoggerFactory.getLogger(StoredRecords.class)
                    .warn(
                            "The record at offset {} of partition {} of the topic {} was not written by Millrace, and is skipped."
                                    + " Only a hub may write to its topics; `millrace verify` lists such records",
                            offset,
                            partition,
                            topic);
        }
    }

    /** The headers of a dataset's record. A journal record may have the provenance. */
    public record StoredHeaders(long version, byte @Nullable [] exact, byte @Nullable [] provenance) {}

    /** Throws in the same cases as {@link #checkFormat}. */
    public static StoredHeaders headers(ConsumerRecord<byte[], byte[]> record) {
        Header format = null;
        long version = 0;
        byte[] exact = null;
        byte[] provenance = null;
        for (Header header : record.headers()) {
            switch (header.key()) {
                case "format" -> format = header;
                case VERSION -> version = number(header);
                case EXACT -> exact = header.value();
                case PROVENANCE -> provenance = header.value();
                default -> {}
            }
        }
        if (format == null || number(format) < 1) {
            throw Problem.unavailable(
                    location(record) + " was not written by Millrace; only a hub may write to its topics");
        }
        if (number(format) > FORMAT) {
            throw Problem.unavailable(location(record) + " is in stored format " + number(format)
                    + ", and this release knows formats up to " + FORMAT + "; run a newer release");
        }
        return new StoredHeaders(version, exact, provenance);
    }

    private static String location(ConsumerRecord<?, ?> record) {
        return "the record at offset " + record.offset() + " of the topic " + record.topic();
    }

    private static byte[] ascii(long number) {
        return Long.toString(number).getBytes(US_ASCII);
    }

    /** Zero if the header holds no number. */
    private static long number(Header header) {
        long number = 0;
        for (byte digit : requireNonNullElse(header.value(), new byte[0])) {
            if (digit < '0' || digit > '9') {
                return 0;
            }
            number = number * 10 + (digit - '0');
        }
        return number;
    }
}
