package dev.millrace.schemas.stored;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class TokenTest {
    @Property(seed = "1", tries = 300)
    void aTokenIsLettersAndDigitsAndComesBackWhole(@ForAll long seed) {
        Random random = new Random(seed);
        List<Long> offsets = random.longs(1 + random.nextInt(4))
                .mapToObj(offset -> offset >>> (1 + random.nextInt(63)))
                .toList();
        ListingToken token = new ListingToken(
                new FeedToken(random.nextLong() >>> 1, new Slice(2, 4), offsets), "http://example.org/é" + seed);

        String text = token.encode();

        assertThat(text).matches("([a-z0-9]{4})+");
        assertThat(ListingToken.decode(text)).isEqualTo(token);
        assertThatThrownBy(() -> ListingToken.decode(text.substring(0, text.length() - 8)))
                .isInstanceOf(Problem.class);
        assertThatThrownBy(() -> FeedToken.decode(text))
                .hasMessageContaining("a listing of entities, not a change feed");
    }

    @Test
    void theFormOfATokenIsFixed() {
        FeedToken token = FeedToken.decode("aecmtpot5dp6hgadaaaqeaaaaaaabz67");

        assertThat(Long.toString(token.dataset(), 36)).isEqualTo("hp9zucufnt");
        assertThat(token.offsets()).containsExactly(2L);
        assertThat(token.encode()).isEqualTo("aecmtpot5dp6hgadaaaqeaaaaaaabz67");
    }

    @Property(seed = "2", tries = 100)
    void aJournalKeyComesBackWhole(@ForAll long seed) {
        for (long version : new long[] {Journal.LATEST, Journal.UNLINKED, 1, seed >>> 1}) {
            Journal.Key key = new Journal.Key(seed >>> 20, "urn:" + "é".repeat((int) (seed & 7)), version);

            assertThat(Journal.Key.read(key.bytes())).isEqualTo(key);
        }
    }
}
