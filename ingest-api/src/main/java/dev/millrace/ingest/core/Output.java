package dev.millrace.ingest.core;

import dev.millrace.schemas.stored.Part;
import java.util.List;

/** Where a {@link Transaction} sends its records, all to be committed together. */
public interface Output {
    /** A new version, for the dataset's feed and the journal. */
    void change(String id, Part part);

    /** A version that the dataset's feed has already, for the journal alone. */
    void journal(String id, Part part);

    /** An entity's sameAs targets have changed to these. */
    void links(Key key, List<String> targets);

    /** A link to this subject is gone, so its cluster may have split. */
    void unlinked(Key target);

    /** The empty string removes the note. */
    void note(String key, String value);
}
