package dev.millrace.ingest.core;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.LossyMembers;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One element of a write request: an entity to store, a condition on its version, or both.
 *
 * @param expected the version that the entity must have when the request starts, or one of the constants
 * @param content null if this is only a condition
 * @param provenance a stored {@link Provenance}: of a copy only the origin counts, and of a restore or a repair all
 */
public record EntityChange(
        EntityKey key, long expected, @Nullable EncodedContent content, byte @Nullable [] provenance) {
    /** No condition. */
    public static final long ANY = -1;

    /** The entity exists and is not deleted. */
    public static final long LIVE = -2;

    /** The entity does not exist, or is deleted. */
    public static final long ABSENT = -3;

    /** The id has never been stored. */
    public static final long NEW = 0;

    /** An entity encoded and digested on the caller's thread, to keep that work off the writer's thread. */
    public record EncodedContent(Encoded encoded, byte[] digest, List<String> links, byte @Nullable [] lossy) {
        public static EncodedContent of(Entity entity) {
            Encoded encoded = Encoded.of(entity);
            return new EncodedContent(encoded, encoded.digest(), SameAs.targets(entity), LossyMembers.of(entity));
        }

        public static EncodedContent of(Encoded stored) {
            if (!mustBeDecoded(stored)) {
                return new EncodedContent(stored, stored.digest(), List.of(), null);
            }
            Entity entity = stored.entity();
            return new EncodedContent(stored, stored.digest(), SameAs.targets(entity), LossyMembers.of(entity));
        }

        /** Whether {@link #of(Encoded)} decodes the entity. */
        public static boolean mustBeDecoded(Encoded stored) {
            return mayHaveLinks(stored) || LossyMembers.mayOccurIn(stored);
        }

        public static boolean mayHaveLinks(Encoded stored) {
            return stored.mentions(Vocabulary.WOD_SAME_AS) || stored.mentions(Vocabulary.OWL_SAME_AS);
        }

        /** The sameAs targets. The entity is decoded only if its bytes mention a sameAs property. */
        public static List<String> linksOf(Encoded stored) {
            return mayHaveLinks(stored) ? SameAs.targets(stored.entity()) : List.of();
        }
    }

    public EntityChange(EntityKey key, long expected, @Nullable EncodedContent content) {
        this(key, expected, content, null);
    }

    public static EntityChange deletion(EntityKey key) {
        return new EntityChange(key, ANY, EncodedContent.of(Entity.deletion(key.id())));
    }

    boolean conditionHolds(@Nullable EntityState entry) {
        if (expected == LIVE || expected == ABSENT) {
            return (entry != null && !entry.deleted()) == (expected == LIVE);
        }
        return expected == ANY || expected == (entry == null ? NEW : entry.version());
    }
}
