package dev.millrace.admin.verify;

import dev.millrace.schemas.stored.Part;
import java.util.Arrays;

/**
 * What one source (a topic, an index or a view) holds of an entity. A field that the source does not have is zero or empty.
 *
 * @param digest of the content, without its time
 * @param links the SHA-256 of the entity's value in the links topic; for {@link FactSource#LINKS}, that value itself
 * @param partition with {@code offset}, the record's position in its topic
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared or hashed as a whole.
record EntityFact(
        FactSource source, long version, byte[] digest, byte[] links, long recorded, int partition, long offset) {
    static final byte[] NONE = {};

    /** An entity's facts are compared in this order, except that those of single versions go by version first. */
    enum FactSource {
        /** The dataset's topic has a record from after the cut. */
        WRITTEN_AFTER_CUT,
        /** The hub's last record in the dataset's topic. */
        TOPIC_LATEST,
        /** The last record with the entity's key that the hub did not write. */
        FOREIGN,
        /** The journal's last record, in a dataset without history. */
        JOURNAL_LATEST,
        INDEX,
        VIEW_CURRENT,
        LINKS,
        LINKS_VIEW,
        JOURNAL_VERSION,
        VIEW_VERSION,
        TOPIC_VERSION;

        /** Whether an entity may have many such facts. Of any other source, a later fact replaces the earlier one. */
        boolean perVersion() {
            return compareTo(JOURNAL_VERSION) >= 0;
        }
    }

    static EntityFact of(FactSource source, long version, byte[] digest, byte[] links) {
        return new EntityFact(source, version, digest, links, 0, 0, 0);
    }

    static EntityFact ofRecord(FactSource source, Part part, byte[] links, int partition, long offset) {
        return new EntityFact(
                source,
                part.version(),
                part.encoded().digest(),
                links,
                part.encoded().recorded(),
                partition,
                offset);
    }

    EntityFact as(FactSource other) {
        return new EntityFact(other, version, digest, NONE, recorded, partition, offset);
    }

    boolean inJournal() {
        return source == FactSource.JOURNAL_LATEST || source == FactSource.JOURNAL_VERSION;
    }

    boolean sameContent(EntityFact other) {
        return Arrays.equals(digest, other.digest);
    }
}
