package dev.millrace.ingest.core;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.wire.Encoded;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One element of a write request: an entity to store, a condition on its version, or both.
 *
 * @param expected the version that the entity must have when the request starts, or one of the constants
 * @param content null if this is only a condition
 */
public record EntityChange(
        EntityKey key, long expected, @Nullable EncodedContent content) {
    /** No condition. */
    public static final long ANY = -1;

    /** The entity exists and is not deleted. */
    public static final long LIVE = -2;

    /** The id has never been stored. */
    public static final long NEW = 0;

    /** An entity encoded and digested on the caller's thread, to keep that work off the writer's thread. */
    public record EncodedContent(Encoded encoded, byte[] digest, List<String> links) {
        public static EncodedContent of(Entity entity) {
            Encoded encoded = Encoded.of(entity);
            return new EncodedContent(encoded, encoded.digest(), SameAs.targets(entity));
        }

        public static EncodedContent of(Encoded stored) {
            return new EncodedContent(stored, stored.digest(), linksOf(stored));
        }

        public static boolean mayHaveLinks(Encoded stored) {
            return stored.mentions(Vocabulary.WOD_SAME_AS) || stored.mentions(Vocabulary.OWL_SAME_AS);
        }

        /** The sameAs targets. The entity is decoded only if its bytes mention a sameAs property. */
        public static List<String> linksOf(Encoded stored) {
            return mayHaveLinks(stored) ? SameAs.targets(stored.entity()) : List.of();
        }
    }

    public static EntityChange deletion(EntityKey key) {
        return new EntityChange(key, ANY, EncodedContent.of(Entity.deletion(key.id())));
    }

    boolean conditionHolds(@Nullable EntityState entry) {
        return expected == ANY
                || (expected == LIVE
                        ? entry != null && !entry.deleted()
                        : expected == (entry == null ? NEW : entry.version()));
    }
}
