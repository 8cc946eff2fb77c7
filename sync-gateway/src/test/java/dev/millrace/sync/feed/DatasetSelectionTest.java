package dev.millrace.sync.feed;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class DatasetSelectionTest {

    private static final Store STORE = new Store(1, "s", Entity.builder("urn:s").build(), false);

    private static final Caller ALL_BUT_20 = new Caller() {
        @Override
        public String name() {
            return "reader";
        }

        @Override
        public boolean may(Action action, String store, String dataset) {
            return action == Action.READ && !dataset.equals("d20");
        }
    };

    @Test
    void namingADatasetDoesNotGrantAccessToIt() {
        assertThat(select(ALL_BUT_20, null, 10, 20, 30).ids()).containsExactly(10, 30);
        assertThat(select(ALL_BUT_20, new long[] {20, 30}, 10, 20, 30).ids()).containsExactly(30);
    }

    @Test
    void aDatasetCreatedAfterATokenDoesNotChangeItsHash() {
        assertThat(select(Caller.ANYONE, null, 10, 20, 30).hash(20))
                .isEqualTo(select(Caller.ANYONE, null, 10, 20).hash(20));
    }

    @Test
    void aDeletedDatasetOrARevokedGrantChangesTheHash() {
        long before = select(Caller.ANYONE, null, 10, 20).hash(20);
        assertThat(select(Caller.ANYONE, null, 20).hash(20)).isNotEqualTo(before);
        assertThat(select(ALL_BUT_20, null, 10, 20).hash(20)).isNotEqualTo(before);
    }

    private static DatasetSelection select(Caller caller, long[] only, long... existing) {
        List<Dataset> datasets = LongStream.of(existing)
                .mapToObj(id -> new Dataset(
                        id, STORE.id(), "d" + id, List.of(), Dataset.DatasetSettings.DEFAULT, STORE.entity(), false))
                .toList();
        return DatasetSelection.of(datasets, STORE, caller, only);
    }
}
