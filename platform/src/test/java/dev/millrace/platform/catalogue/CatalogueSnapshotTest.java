package dev.millrace.platform.catalogue;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class CatalogueSnapshotTest {
    private static final Entity ENTITY = Entity.builder("urn:described").build();
    private static final Store STORE = new Store(1, "s", ENTITY, false);

    private static Dataset dataset(long id, String name) {
        return new Dataset(
                id,
                STORE.id(),
                name,
                List.of(new TopicPartition("t" + id, 0)),
                Dataset.DatasetSettings.DEFAULT,
                ENTITY,
                false);
    }

    private static CatalogueSnapshot snapshot(Dataset... datasets) {
        SortedMap<Long, Dataset> byId = new TreeMap<>();
        Stream.of(datasets).forEach(dataset -> byId.put(dataset.id(), dataset));
        return new CatalogueSnapshot(new TreeMap<>(Map.of(STORE.id(), STORE)), byId);
    }

    @Test
    void aDeletedDatasetIsNotConfusedWithANewOneOfTheSameName() {
        Dataset old = dataset(2, "d");
        CatalogueSnapshot snapshot = snapshot(old.deleted(), dataset(4, "d"), dataset(3, "e"));
        assertThat(snapshot.get(STORE, "d").id()).isEqualTo(4);
        assertThat(snapshot.datasetIds(STORE)).containsExactly(3, 4);
        assertThat(snapshot.deletedDatasets()).containsExactly(old.deleted());
        assertThatThrownBy(() -> snapshot.current(old)).hasMessage("the dataset 'd' has been deleted");
    }

    @Test
    void aRenamedDatasetIsFoundByItsIdAndKeepsItsTopic() {
        Dataset before = dataset(2, "d");
        Dataset after = snapshot(Dataset.read(before.withName("e").write())).current(before);
        assertThat(List.of(after.name(), after.topic())).containsExactly("e", "t2");
    }

    @Test
    void aNameMustFitInOneSegmentOfAPath() {
        for (String name : List.of("", "..", "a/b", "a%20", " a", "a ", "@a", "a\n", "x".repeat(129))) {
            assertThatThrownBy(() -> CatalogueNames.check("dataset", name))
                    .as(name)
                    .isInstanceOf(Problem.class);
        }
        assertThat(CatalogueNames.encodePathSegment(CatalogueNames.check("dataset", "a b+c.d")))
                .isEqualTo("a%20b%2Bc.d");
    }
}
