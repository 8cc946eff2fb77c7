package dev.millrace.sync.subscribers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.ingest.core.WriterNotes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FairShareTest {
    @Test
    void aFloodOfNewerNamesEvictsOnlyItsOwnClients() {
        Map<String, SubscriberPosition> all = new HashMap<>();
        all.put(WriterNotes.ownedName("payroll", "hr"), new SubscriberPosition(List.of(), 0));
        IntStream.rangeClosed(1, 100)
                .forEach(i -> all.put(WriterNotes.ownedName("n" + i, "flood"), new SubscriberPosition(List.of(), i)));
        assertThat(FairShare.select(all.keySet(), 3, name -> name, all::get))
                .extracting(WriterNotes::nameOf)
                .containsExactlyInAnyOrder("payroll", "n100", "n99");
    }
}
