package dev.millrace.ingest.write;

import dev.millrace.ingest.core.Request;
import dev.millrace.ingest.core.Tally;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.runtime.Spool;
import java.util.List;
import java.util.Map;

/** The writer of the stores that map to one partition of the writers' topic. */
public interface Writer {
    /** Returns once the request is committed. The changes are in the form of {@link ChangeCodec}. */
    Tally write(Request request, Spool changes);

    /** In order of key, the first committed notes after {@code after} whose keys start with {@code prefix}. */
    Map<String, String> notes(String prefix, String after, int limit);

    /** Starts to make {@code target} equal to {@code source}. Its progress is the note of that id under {@link Notes#MERGE}. */
    void merge(long store, long target, long source, String id);

    /** A time that parts the writes to these datasets: those recorded up to it are committed, and all others are later. */
    long checkpoint(List<Long> datasets);

    /** Stores versions with the numbers and times that they have. Each change's {@code expected} is its number. */
    Tally restore(long store, List<Long> datasets, Spool changes);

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
