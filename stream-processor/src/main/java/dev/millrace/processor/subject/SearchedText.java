package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MeteredInput;
import dev.millrace.platform.text.HtmlText;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Encoded;
import java.io.ByteArrayInputStream;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The texts of one part that a search finds, by field. */
final class SearchedText {
    private static final int MAX_FULLY_DECODED_BYTES = 64 << 10;
    private static final String HTML = Vocabulary.RDF + "HTML";
    private static final String SKOS = "http://www.w3.org/2004/02/skos/core#";
    private static final Map<String, TextQuery.SearchField> FIELDS = fields();

    /** For each last character, the properties that end with it, after their opening quote. */
    private static final String[][] BY_LAST_CHARACTER = IntStream.rangeClosed(0, 0xFF)
            .mapToObj(last -> FIELDS.keySet().stream()
                    .filter(name -> name.charAt(name.length() - 1) == last)
                    .map(name -> '"' + name)
                    .toArray(String[]::new))
            .toArray(String[][]::new);

    private final List<String> properties;
    private final Map<TextQuery.SearchField, Set<String>> texts = new EnumMap<>(TextQuery.SearchField.class);

    private SearchedText(List<String> properties) {
        this.properties = properties;
    }

    private static Map<String, TextQuery.SearchField> fields() {
        Map<String, TextQuery.SearchField> fields = new HashMap<>();
        fields.put(Vocabulary.TITLE, TextQuery.SearchField.TITLE);
        fields.put(SKOS + "altLabel", TextQuery.SearchField.OTHER);
        for (String label : List.of(Vocabulary.RDFS + "label", SKOS + "prefLabel", "http://xmlns.com/foaf/0.1/name")) {
            fields.put(label, TextQuery.SearchField.LABEL);
        }
        for (String description : List.of(Vocabulary.DESCRIPTION, Vocabulary.RDFS + "comment", SKOS + "definition")) {
            fields.put(description, TextQuery.SearchField.DESCRIPTION);
        }
        for (String dublinCore : List.of("http://purl.org/dc/terms/", "http://purl.org/dc/elements/1.1/")) {
            fields.put(dublinCore + "title", TextQuery.SearchField.LABEL);
            fields.put(dublinCore + "description", TextQuery.SearchField.DESCRIPTION);
        }
        for (String schema : List.of("http://schema.org/", "https://schema.org/")) {
            fields.put(schema + "name", TextQuery.SearchField.LABEL);
            fields.put(schema + "description", TextQuery.SearchField.DESCRIPTION);
        }
        return Map.copyOf(fields);
    }

    /** {@code properties} are the dataset's own search properties. */
    static Map<TextQuery.SearchField, Set<String>> of(Encoded entity, List<String> properties) {
        if (entity.deleted() || (properties.isEmpty() && !namesSearchedProperty(entity))) {
            return Map.of();
        }
        SearchedText found = new SearchedText(properties);
        if (entity.size() <= MAX_FULLY_DECODED_BYTES || entity.exact() != null) {
            MemoryLease.useForEntity(Footprint.of(entity));
            found.collect(entity.entity(), false);
        } else {
            try (JsonInput input = MeteredInput.entities(new ByteArrayInputStream(entity.json()), Limits.NONE)) {
                input.next();
                found.stream(input, false);
            }
        }
        return found.texts;
    }

    /** One pass over the members' names, so that a dataset with nothing to search is never decoded. */
    private static boolean namesSearchedProperty(Encoded entity) {
        String json = new String(entity.json(), ISO_8859_1);
        for (int end = json.indexOf("\":", 1); end > 0; end = json.indexOf("\":", end + 2)) {
            for (String name : BY_LAST_CHARACTER[json.charAt(end - 1)]) {
                if (json.startsWith(name, end - name.length())) {
                    return true;
                }
            }
        }
        return false;
    }

    /** A child's title says less about an entity than its own. */
    private List<TextQuery.SearchField> fieldsOf(String property, boolean child) {
        TextQuery.SearchField field = FIELDS.get(property);
        if (child) {
            return field == null
                    ? List.of()
                    : List.of(field == TextQuery.SearchField.DESCRIPTION ? field : TextQuery.SearchField.OTHER);
        }
        return Stream.of(field, properties.contains(property) ? TextQuery.SearchField.OTHER : null)
                .filter(Objects::nonNull)
                .toList();
    }

    private void collect(Entity entity, boolean child) {
        entity.props().forEach((property, value) -> {
            List<TextQuery.SearchField> fields = fieldsOf(property, child);
            value.forEachLeaf(leaf -> {
                if (leaf instanceof Value.Child inner) {
                    collect(inner.entity(), true);
                } else {
                    fields.forEach(field -> add(field, leaf));
                }
            });
        });
    }

    private void add(TextQuery.SearchField field, Value leaf) {
        String text = leaf instanceof Value.Number number ? number.digits() : leaf.string();
        if (text != null) {
            boolean html = leaf instanceof Value.Typed typed && typed.datatype().equals(HTML);
            texts.computeIfAbsent(field, unused -> new LinkedHashSet<>()).add(html ? HtmlText.of(text) : text);
        }
    }

    /** Decodes only the searched properties. That saves up to 1.4 s and 200 MB, for which other stores would wait. */
    private void stream(JsonInput input, boolean child) {
        if (input.atArray()) {
            while (input.next()) {
                stream(input, child);
            }
        } else if (input.atObject()) {
            while (input.next()) {
                if (input.name().equals("props") && input.atObject()) {
                    streamProperties(input, child);
                } else {
                    input.skip();
                }
            }
        }
    }

    private void streamProperties(JsonInput input, boolean child) {
        while (input.next()) {
            String property = input.name();
            if (fieldsOf(property, child).isEmpty()) {
                stream(input, true);
            } else {
                Json alone = Json.object("id", "urn:x:part", "props", Json.object(property, input.value()));
                collect(new Encoded(alone.bytes(), null).entity(), child);
            }
        }
    }
}
