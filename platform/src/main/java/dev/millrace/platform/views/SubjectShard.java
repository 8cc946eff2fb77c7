package dev.millrace.platform.views;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.platform.cluster.RemoteMethod;
import dev.millrace.platform.cluster.RemoteService;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.List;
import java.util.Map;

/** The subjects of one partition of the journal, with all their parts and versions. Ids are ordered by code point. */
@RemoteService("SubjectShard")
public interface SubjectShard {
    /** The lower bound from which a listing starts: it sorts before every id. */
    String BEFORE_FIRST_ID = "";

    /** The prefix that every id has. */
    String ALL_IDS = "";

    /** The version of a part that has only its id, and must be fetched with {@link #parts}. */
    long PLACEHOLDER_VERSION = 0;

    /** One page of a sequence, and whether more follows. A page may hold less than was asked for, to bound its size. */
    record ShardPage<T>(
            @JsonProperty("items") List<T> items,
            @JsonProperty("more") boolean more) {}

    /** A subject that a text search found. Scores from different shards are comparable. */
    record SearchHit(
            @JsonProperty("id") String id,
            @JsonProperty("score") float score) {}

    /**
     * One dataset's totals in this shard.
     *
     * @param entities those that are not deleted
     * @param ids all that were ever stored
     * @param changes versions written
     * @param lastRecorded the time of the latest, in nanoseconds; 0 if there is none
     */
    record EntityCounts(
            @JsonProperty("entities") long entities,
            @JsonProperty("ids") long ids,
            @JsonProperty("changes") long changes,
            @JsonProperty("lastRecorded") long lastRecorded) {
        public static final EntityCounts NONE = new EntityCounts(0, 0, 0, 0);

        public EntityCounts plus(EntityCounts other) {
            return new EntityCounts(
                    entities + other.entities,
                    ids + other.ids,
                    changes + other.changes,
                    Math.max(lastRecorded, other.lastRecorded));
        }
    }

    /** For each id, its current parts in the order of their datasets, deleted ones included. With {@link
     * ShardScope#maxBytes} it answers only for the first ids, and for one at least. */
    @RemoteMethod("parts")
    List<List<Part>> parts(ShardScope within, List<String> ids);

    /** The live entities of the first dataset whose ids start with {@code prefix} and come after {@code after}. One that is larger
     * than {@link ShardScope#maxBytes} comes as a {@link #PLACEHOLDER_VERSION placeholder}, and may be a deletion. */
    @RemoteMethod("list")
    ShardPage<Part> list(ShardScope within, String prefix, String after, int limit);

    /** Ids after {@code after} of the subjects that may refer to {@code target}. The caller checks that they do. */
    @RemoteMethod("referrers")
    ShardPage<String> referrers(ShardScope within, String target, String after, int limit);

    /** An entity's versions in the first dataset, newest first, that are below a version and not later than a time. */
    @RemoteMethod("history")
    ShardPage<Part> history(ShardScope within, String id, long belowVersion, long latestRecorded, int limit);

    /** The best matches for all the words, which are a {@link SearchText}. {@code properties} has each dataset's additional search properties. */
    @RemoteMethod("search")
    List<SearchHit> search(ShardScope within, String words, Map<Long, List<String>> properties, int limit);

    /** The counts of each dataset, in order. */
    @RemoteMethod("counts")
    List<EntityCounts> counts(ShardScope within);

    /** The counts of the first dataset's ids under each prefix, which must be one that {@link Indexer#countedPrefixes} gives. */
    @RemoteMethod("countsUnder")
    List<EntityCounts> countsUnder(ShardScope within, List<String> prefixes);

    /** The first hits in the first dataset whose order is at least {@code from}. The total counts those before it too. */
    @RemoteMethod("find")
    PostingQuery.PostingPage find(ShardScope within, PostingQuery lookup, long from, int limit);

    /** For a ranked term, the entities under each of the 256 nodes of a level that share a parent. See {@link Postings}. */
    @RemoteMethod("children")
    long[] countChildren(ShardScope within, String term, int level, long parent);

    /** The number of rows of each term under a prefix, among the hits of a query or, if it has no clauses, among all entities. */
    @RemoteMethod("tally")
    Map<String, Long> countTerms(ShardScope within, String prefix, PostingQuery among);

    /** A current part without its content. The digest is {@link Encoded#digest}. */
    record PartDigest(
            @JsonProperty("id") String id,
            @JsonProperty("version") long version,
            @JsonProperty("digest") byte[] digest) {}

    /** The current parts of the first dataset whose ids come after {@code after}, deleted ones included. */
    @RemoteMethod("digests")
    ShardPage<PartDigest> digests(ShardScope within, String after, int limit);

    /** The earlier parts of the first dataset, by id and then newest first, that come after this id and version. */
    @RemoteMethod("historyDigests")
    ShardPage<PartDigest> historyDigests(ShardScope within, String afterId, long afterVersion, int limit);
}
