package dev.millrace.formats.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** The mapping on its own, with rows that come from no file. */
class RowMappingTest {
    private static final String NS = "http://example.org/";

    private static RowMapping mapping(String id, List<ColumnSetting> references, List<ColumnSetting> types) {
        return new RowMapping(
                new MappingOptions(id, references, List.of(), types, List.of(), Set.of(), null, null, null), NS, "d");
    }

    @Test
    void aSingleRowKeepsItsJsonTypes() {
        RowMapping mapping =
                mapping("urn:order:{no}", List.of(new ColumnSetting("customer", "urn:customer:{}")), List.of());
        Json.Obj row = Json.object("no", 7, "paid", true, "customer", "a b");

        assertThat(mapping.entity(mapping.id(row, 1), row, 1))
                .isEqualTo(Entity.builder("urn:order:7")
                        .put(NS + "no", new Value.Number("7"))
                        .put(NS + "paid", Value.Word.TRUE)
                        .ref(NS + "customer", "urn:customer:a%20b")
                        .build());
        assertThat(mapping.id(Json.object("paid", true), 2)).isNull();
    }

    @Test
    void withoutInferenceAnAmbiguousNumberIsRefused() {
        RowMapping mapping = mapping("{#}", List.of(), List.of(new ColumnSetting("price", "number")));

        assertThatThrownBy(() -> mapping.entity("urn:a", Json.object("price", "1,234"), 1))
                .hasMessageContaining("--decimal comma");
    }

    @Test
    void idsAreAmbiguousOnlyWhileAllLookLikeFloats() {
        RowMapping mapping = mapping("id", List.of(), List.of());
        mapping.id(Json.object("id", "1.0"), 1);
        assertThat(mapping.ambiguities()).singleElement().asString().contains("like 1.0");

        mapping.id(Json.object("id", "1.1"), 2);
        mapping.id(Json.object("id", "2.0"), 3);
        assertThat(mapping.ambiguities()).isEmpty();
    }

    @Test
    void aSettingIsSplitAtTheEqualsSignThatCannotBePartOfItsValue() {
        assertThat(ColumnSetting.parseType("a=b=text")).isEqualTo(new ColumnSetting("a=b", "text"));
        assertThat(ColumnSetting.parseSplit("a==")).isEqualTo(new ColumnSetting("a", "="));
        assertThat(ColumnSetting.parseReference("a")).isEqualTo(new ColumnSetting("a", "{}"));
        assertThatThrownBy(() -> ColumnSetting.parseType("a=")).hasMessage("--type takes COLUMN=TYPE, not 'a='");
    }
}
