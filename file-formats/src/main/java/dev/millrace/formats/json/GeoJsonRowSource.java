package dev.millrace.formats.json;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.mapping.ColumnSetting;
import dev.millrace.formats.mapping.MappingOptions;
import dev.millrace.formats.mapping.RowSource;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The features of GeoJSON. Their properties are the columns, and the geometry is one JSON literal. */
public final class GeoJsonRowSource implements RowSource {
    private static final Pattern PROPERTIES_PREFIX = Pattern.compile("(^|\\{)properties\\.");

    private final RowSource features;
    private final boolean idFromProperties;

    public GeoJsonRowSource(InputFile file, MappingOptions options) {
        boolean collection;
        try (JsonInput input = file.json()) {
            collection = input.next()
                    && input.atObject()
                    && JsonOutline.shallow(file, input).get("features") != null;
        }
        this.features = new JsonRowSource(file, collection ? "features" : null);
        this.idFromProperties = requireNonNullElse(options.id(), "").matches("properties\\.id|.*\\{properties\\.id}.*");
    }

    /** Whether an object is a feature or a collection of them. */
    public static boolean isGeoJson(Json.Obj object) {
        Json type = object.get("type");
        return (new Json.Text("FeatureCollection").equals(type) && object.get("features") instanceof Json.Array)
                || (new Json.Text("Feature").equals(type)
                        && object.members().stream()
                                .anyMatch(member -> member.name().equals("geometry")));
    }

    /** An option may also name a column by its path in the file, such as {@code properties.name}. */
    public static MappingOptions flatten(MappingOptions options) {
        return options.withNames(name -> PROPERTIES_PREFIX.matcher(name).replaceAll("$1"));
    }

    @Override
    public void read(Consumer<SourceRow> sink) throws IOException {
        features.read(feature -> sink.accept(new SourceRow(feature.line(), flatten(feature.cells()))));
    }

    /** A property with the name of one of the feature's own members gets a prefix, unless it has the same value. */
    private Json.Obj flatten(Json.Obj feature) {
        Map<String, Json> cells = new LinkedHashMap<>();
        for (Json.Member member : feature.members()) {
            if (!member.name().equals("type")
                    && !member.name().equals("properties")
                    && member.value() != Json.Word.NULL) {
                cells.put(
                        idFromProperties && member.name().equals("id") ? "feature_id" : member.name(), member.value());
            }
        }
        for (Json.Member property :
                requireNonNullElse(feature.object("properties"), Json.Obj.EMPTY).members()) {
            Json taken = cells.get(property.name());
            boolean reserved =
                    property.name().equals("geometry") || property.name().equals("bbox");
            cells.put(
                    (taken == null && !reserved) || property.value().equals(taken)
                            ? property.name()
                            : "properties_" + property.name(),
                    property.value());
        }
        return new Json.Obj(cells.entrySet().stream()
                .map(cell -> new Json.Member(cell.getKey(), cell.getValue()))
                .toList());
    }

    @Override
    public @Nullable List<String> columns() {
        return null;
    }

    @Override
    public List<ColumnSetting> types() {
        return List.of(new ColumnSetting("geometry", "json"), new ColumnSetting("bbox", "json"));
    }
}
