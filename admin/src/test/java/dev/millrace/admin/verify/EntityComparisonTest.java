package dev.millrace.admin.verify;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.admin.verify.EntityFact.FactSource;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.wire.Encoded;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * A version is written as its number and a letter for its content: {@code 2b}. An {@code x} is a deletion, and a capital
 * marks a version older than the replay window. In the topic, {@code ?} is a foreign record.
 */
class EntityComparisonTest {
    private static final String ID = "urn:a";
    private static final long OLD = 1;
    private static final long RECENT = 2;

    private final List<EntityFact> facts = new ArrayList<>();

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
            # case                            | topic       | journal     | views    | index | places and repairs
            healthy                           | 1a 2b 3x    | 1a 2b 3x    | 1a 2b 3x | 3x    |
            compacted                         | 3c          | 1A 2B 3c    | 1a 2b 3c | 3c    |
            the same version twice            | 1a 1a       | 1a 1a       | 1a       | 1a    |
            a reused number, since passed     | 1a 1b 2c    | 1a 1b 2c    | 1a 2c    | 2c    | history: HISTORY 1a
            its first use, compacted          | 1b 2c       | 1A 2c       | 1a 2c    | 2c    |
            a lower number                    | 1a 2b 1c    | 1a 2b 1c    | 1a 2b    | 1c    | topic journal views history: HISTORY 1a, NEW_VERSION 3c
            an equal number                   | 1a 1b       | 1b          | 1b       | 1b    | topic history: HISTORY 1a, NEW_VERSION 2b
            a lower number, compacted         | 1C          | 2B 1C       | 1c 2b    | 1c    | journal views: NEW_VERSION 3c
            only in the topic                 | 1a          |             |          |       | journal index views: JOURNAL 1a
            an update only in the topic       | 1a 2b       | 1a          | 1a       | 2b    | journal views: JOURNAL 2b
            not in the topic                  |             | 1A          | 1a       | 1a    | journal index views history: HISTORY 1x, NEW_VERSION 2x
            an update not in the topic        | 1a          | 1a 2b       | 1a 2b    | 2b    | journal index views history: HISTORY 2a, NEW_VERSION 3a
            after that repair                 | 1a 3a       | 1a 2b 2a 3a | 1a 2a 3a | 3a    |
            history not in the topic          | 1a 3c       | 1a 2b 3c    | 1a 2b 3c | 3c    | history: HISTORY 2a
            the same, after a compacted one   | 3c          | 1A 2b 3c    | 1a 2b 3c | 3c    | history: HISTORY 2a
            history not in the journal        | 1a 2b 3c    | 1a 3c       | 1a 3c    | 3c    | history: HISTORY 2b
            other history in the journal      | 1a 2b       | 1c 2b       | 1a 2b    | 2b    | history: HISTORY 1a
            old history not in the views      | 2b          | 1A 2b       | 2b       | 2b    | history: HISTORY 1a
            history only in the views         | 1a 3c       | 1a 3c       | 1a 2b 3c | 3c    | history: HISTORY 2a
            other content in the views        | 1a          | 1a          | 1b       | 1a    | views history: HISTORY 1a, NEW_VERSION 2a
            not in the views                  | 1a          | 1a          |          | 1a    | views: JOURNAL 1a
            not in the index                  | 1a          | 1a          | 1a       |       | index: INDEX 1a
            an update only in the index       | 1a          | 1a          | 1a       | 2b    | index: INDEX 1a
            only in the index                 |             |             |          | 1a    | index: INDEX 0x
            a foreign record follows          | 1a ?        | 1a          | 1a       | 1a    | topic: NEW_VERSION 2a
            a foreign record has replaced it  | ?           | 1A 2B       | 1a 2b    | 2b    | topic journal index views: NEW_VERSION 3b
            a foreign record came earlier     | ? 1a        | 1a          | 1a       | 1a    |
            only a foreign record             | ?           |             |          |       |
            """)
    void withHistory(String name, String topic, String journal, String views, String index, String expected) {
        hold(topic, journal, views, index);
        assertThat(compare(true)).isEqualTo(expected);
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
            # case                            | topic    | journal  | views | index | places and repairs
            healthy                           | 1a 2b    | 1a 2b    | 2b    | 2b    |
            compacted                         | 1a 2b    | 2b       | 2b    | 2b    |
            a lower number                    | 1a 2b 1c | 1c       | 1c    | 1c    | topic: NEW_VERSION 3c
            an earlier version came last      | 1a 2b    | 2b 1a    | 2b    | 2b    | journal: JOURNAL 2b
            an update not in the topic        | 1a       | 2b       | 2b    | 1a    | journal views: NEW_VERSION 3a
            """)
    void withoutHistory(String name, String topic, String journal, String views, String index, String expected) {
        hold(topic, journal, views, index);
        List<EntityFact> inJournal = versions(journal, FactSource.JOURNAL_LATEST);
        facts.add(inJournal.get(inJournal.size() - 1));
        assertThat(compare(false)).isEqualTo(expected);
    }

    @Test
    void anEntityThatWasWrittenAfterTheCutIsSkipped() {
        hold("1a", "1a 2b 3c", "1a 2b", "3c");
        facts.add(EntityFact.of(FactSource.WRITTEN_AFTER_CUT, 0, EntityFact.NONE, EntityFact.NONE));
        assertThat(compare(true)).isNull();
    }

    @Test
    void aLinkThatTheEntityLacksIsRemovedWithoutANewVersion() {
        hold("1a", "1a", "1a", "1a");
        facts.add(EntityFact.of(FactSource.LINKS, 0, EntityFact.NONE, "urn:b".getBytes(UTF_8)));
        assertThat(compare(true)).isEqualTo("links: CURRENT 1a unlinking urn:b");
    }

    @Test
    void aLinkThatOnlyTheViewHasIsRemoved() {
        facts.add(EntityFact.of(FactSource.LINKS_VIEW, 0, EntityFact.NONE, LinkDigests.of("urn:b".getBytes(UTF_8))));
        assertThat(compare(true)).isEqualTo("links: CURRENT 0x");
    }

    private void hold(String topic, String journal, String views, String index) {
        for (EntityFact fact : versions(topic, FactSource.TOPIC_VERSION)) {
            facts.add(fact);
            if (fact.source() != FactSource.FOREIGN) {
                facts.removeIf(other -> other.source() == FactSource.TOPIC_LATEST);
                facts.add(new EntityFact(
                        FactSource.TOPIC_LATEST,
                        fact.version(),
                        fact.digest(),
                        fact.links(),
                        RECENT,
                        0,
                        fact.offset()));
            }
        }
        facts.addAll(versions(journal, FactSource.JOURNAL_VERSION));
        List<EntityFact> inViews = versions(views, FactSource.VIEW_VERSION);
        if (!inViews.isEmpty()) {
            facts.add(inViews.remove(inViews.size() - 1).as(FactSource.VIEW_CURRENT));
        }
        facts.addAll(inViews);
        facts.addAll(versions(index, FactSource.INDEX));
    }

    private static List<EntityFact> versions(String text, FactSource source) {
        List<EntityFact> versions = new ArrayList<>();
        for (String version : text == null ? List.<String>of() : List.of(text.split(" "))) {
            char content = version.charAt(version.length() - 1);
            versions.add(
                    content == '?'
                            ? new EntityFact(
                                    FactSource.FOREIGN, 0, EntityFact.NONE, EntityFact.NONE, 0, 0, versions.size())
                            : new EntityFact(
                                    source,
                                    version.charAt(0) - '0',
                                    content == 'x'
                                            ? Encoded.of(Entity.deletion(ID)).digest()
                                            : new byte[] {(byte) Character.toLowerCase(content)},
                                    LinkDigests.NO_LINKS,
                                    Character.isUpperCase(content) ? OLD : RECENT,
                                    0,
                                    versions.size()));
        }
        return versions;
    }

    private String compare(boolean keepsHistory) {
        List<String> steps = new ArrayList<>();
        EntityComparison comparison =
                new EntityComparison(ID, keepsHistory, time -> time == RECENT, step -> steps.add(describe(step)));
        facts.stream()
                .sorted(Comparator.<EntityFact>comparingLong(
                                fact -> fact.source().perVersion() ? fact.version() : 0)
                        .thenComparing(EntityFact::source))
                .forEach(comparison::add);
        EntityDifference difference = comparison.finish();
        if (difference == null) {
            assertThat(steps).isEmpty();
            return null;
        }
        return difference.places().stream()
                        .map(EntityDifference.DifferenceLocation::label)
                        .collect(Collectors.joining(" "))
                + ": " + String.join(", ", steps);
    }

    private static String describe(RepairStep step) {
        return step.kind() + " " + step.version()
                + (step.content() == null ? "x" : new String(step.content().digest(), UTF_8))
                + (step.staleLinks().length == 0 ? "" : " unlinking " + new String(step.staleLinks(), UTF_8));
    }
}
