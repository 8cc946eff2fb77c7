package dev.millrace.ingest.write;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.ingest.core.Entry;
import dev.millrace.ingest.core.Repair;
import dev.millrace.ingest.core.Request;
import dev.millrace.ingest.core.Tally;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.cluster.RemoteMethod;
import dev.millrace.platform.cluster.RemoteService;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.schemas.stored.Links;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.Map;

/** The writer of the stores that map to one partition of the writers' topic. */
@RemoteService("Writer")
public interface Writer {
    /** Returns once the request is committed. The changes are in the form of {@link ChangeCodec}. */
    @RemoteMethod("write")
    Tally write(Request request, Spool changes);

    /** In order of key, the first committed notes after {@code after} whose keys start with {@code prefix}. */
    @RemoteMethod("notes")
    Map<String, String> notes(String prefix, String after, int limit);

    /** Starts to make {@code target} equal to {@code source}. Its progress is the note of that id under {@link Notes#MERGE}. */
    @RemoteMethod("merge")
    void merge(long store, long target, long source, String id);

    /** A time that parts the writes to these datasets: those recorded up to it are committed, and all others are later. */
    @RemoteMethod("checkpoint")
    long checkpoint(List<Long> datasets);

    /** Stores versions with the numbers and times that they have. Each change's {@code expected} is its number. */
    @RemoteMethod("restore")
    Tally restore(long store, List<Long> datasets, Spool changes);

    /** What the index has of an entity. {@code linksDigest} is the SHA-256 of its value in the links topic. */
    record IndexEntry(
            @JsonProperty("id") String id,
            @JsonProperty("version") long version,
            @JsonProperty("digest") byte[] digest,
            @JsonProperty("linksDigest") byte[] linksDigest) {
        public static IndexEntry of(String id, Entry entry) {
            try {
                byte[] links = MessageDigest.getInstance("SHA-256")
                        .digest(Links.value(entry.links().get()));
                return new IndexEntry(id, entry.version(), entry.digest(), links);
            } catch (NoSuchAlgorithmException e) {
                throw new IllegalStateException("every Java runtime has SHA-256", e);
            }
        }
    }

    /** The next entries of a dataset's index, in order of id. None at the end. */
    @RemoteMethod("indexEntries")
    List<IndexEntry> indexEntries(long dataset, String after);

    /** See {@link Repair#apply}. */
    @RemoteMethod("repair")
    Tally repair(long store, List<Long> datasets, Repair.Kind kind, long cut, Spool changes);

    static Placement<Writer> placement(Platform platform) {
        Topics topics = platform.topics();
        return platform.cluster()
                .placement(
                        Writer.class,
                        "the store's writer",
                        topics.name(Catalogue.WRITERS),
                        topics.writers().get(0).topic());
    }
}
