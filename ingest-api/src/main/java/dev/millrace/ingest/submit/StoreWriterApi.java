package dev.millrace.ingest.submit;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.ingest.core.EntityRepair;
import dev.millrace.ingest.core.EntityState;
import dev.millrace.ingest.core.WriteRequest;
import dev.millrace.ingest.core.WriteResult;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.cluster.PlacementRegistry;
import dev.millrace.platform.cluster.RemoteMethod;
import dev.millrace.platform.cluster.RemoteService;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.schemas.stored.Links;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.Map;

/** The operations of the writer that serves one partition of the writers' topic, whether it is local or remote. */
@RemoteService("Writer")
public interface StoreWriterApi {
    /** A page of {@link #notes} ends once it has this many characters. */
    int NOTE_PAGE_CHARS = 1 << 20;

    /** Returns once the request is committed. The changes are encoded by {@link ChangeCodec}. */
    @RemoteMethod("write")
    WriteResult write(WriteRequest request, Spool changes);

    /** The same under a name that release 1.0 does not know; see {@link WriteRequest#needsCheckedWriter}. */
    @RemoteMethod("checkedWrite")
    default WriteResult checkedWrite(WriteRequest request, Spool changes) {
        return write(request, changes);
    }

    /** In order of key, the first committed notes after {@code after} whose keys start with {@code prefix}. */
    @RemoteMethod("notes")
    Map<String, String> notes(String prefix, String after, int limit);

    /**
     * Starts making {@code target} equal to {@code source}. Its status is the note of that id under {@link
     * Notes#MERGE}.
     */
    @RemoteMethod("merge")
    void merge(long store, long target, long source, String id);

    /** A timestamp such that all writes to these datasets up to it are committed, and all others will be later. */
    @RemoteMethod("checkpoint")
    long checkpoint(List<Long> datasets);

    /** Stores versions with their own numbers and timestamps. Each change's {@code expected} is its number. */
    @RemoteMethod("restore")
    WriteResult restore(long store, List<Long> datasets, Spool changes);

    /** The same for versions that have a provenance, under a name that release 1.0 does not know. */
    @RemoteMethod("checkedRestore")
    default WriteResult checkedRestore(long store, List<Long> datasets, Spool changes) {
        return restore(store, datasets, changes);
    }

    /** An entity's state in the index. {@code linksDigest} is the SHA-256 of its value in the links topic. */
    record IndexEntry(
            @JsonProperty("id") String id,
            @JsonProperty("version") long version,
            @JsonProperty("digest") byte[] digest,
            @JsonProperty("linksDigest") byte[] linksDigest) {
        public static IndexEntry of(String id, EntityState entry) {
            try {
                byte[] links = MessageDigest.getInstance("SHA-256")
                        .digest(Links.value(entry.links().get()));
                return new IndexEntry(id, entry.version(), entry.digest(), links);
            } catch (NoSuchAlgorithmException e) {
                throw new IllegalStateException("every Java runtime has SHA-256", e);
            }
        }
    }

    /** The next page of a dataset's index, in order of id. Empty at the end. */
    @RemoteMethod("indexEntries")
    List<IndexEntry> indexEntries(long dataset, String after);

    /** See {@link EntityRepair#apply}. */
    @RemoteMethod("repair")
    WriteResult repair(long store, List<Long> datasets, EntityRepair.RepairKind kind, long cut, Spool changes);

    static Placement<StoreWriterApi> placement(PlacementRegistry cluster, HubTopics topics) {
        return cluster.placement(
                StoreWriterApi.class,
                "the store's writer",
                topics.name(Catalogue.WRITERS_GROUP),
                topics.writers().get(0).topic());
    }
}
