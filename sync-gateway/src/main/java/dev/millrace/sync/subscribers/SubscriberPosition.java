package dev.millrace.sync.subscribers;

import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.schemas.json.Json;
import java.util.List;

/** The offsets that a named subscriber has reached, and when it was last seen. */
record SubscriberPosition(List<Long> offsets, long seenMillis) {

    static SubscriberPosition fromNote(String note) {
        Json.Obj json = WriterNotes.parse(note);
        return new SubscriberPosition(
                json.array("offsets").stream()
                        .map(offset -> Long.valueOf(((Json.Number) offset).digits()))
                        .toList(),
                json.integer("seen", 0));
    }

    String toNote() {
        return WriterNotes.text(Json.object("offsets", offsets, "seen", seenMillis));
    }
}
