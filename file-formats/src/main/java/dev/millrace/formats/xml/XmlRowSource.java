package dev.millrace.formats.xml;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.XmlInput;
import dev.millrace.formats.mapping.CellText;
import dev.millrace.formats.mapping.RowSource;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import javax.xml.XMLConstants;
import org.jspecify.annotations.Nullable;

/**
 * The elements of one name or path. Their attributes and children are the columns, a repeated child is a list, and the
 * text of an element that has more than text is its {@code value}.
 */
public final class XmlRowSource implements RowSource {
    private static final int MAX_CANDIDATES = 1_000;

    private final InputFile file;
    private final String records;
    /** The text of the current record's values, which nested mixed content repeats at each level. */
    private long copiedChars;

    /** Refuses a document if {@code records} is null, and names the elements that it could be. */
    public XmlRowSource(InputFile file, @Nullable String records) throws IOException {
        this.file = file;
        if (records == null) {
            throw Problem.invalid("this is XML; " + advice());
        }
        this.records = "." + records.replaceFirst("^/+", "").replace('/', '.').replaceAll("[\\w-]+:", "");
    }

    @Override
    public void read(Consumer<SourceRow> sink) throws IOException {
        boolean found = false;
        try (XmlInput xml = file.xml()) {
            List<String> path = new ArrayList<>();
            while (xml.nextElement()) {
                if (("." + pathOf(xml, path)).endsWith(records)) {
                    found = true;
                    long line = xml.line();
                    copiedChars = 0;
                    Json value = element(xml, new StringBuilder());
                    sink.accept(new SourceRow(
                            line, value instanceof Json.Obj object ? object : Json.object("value", value)));
                }
            }
        }
        if (!found) {
            throw Problem.invalid("there is no element " + Problem.quote(records.substring(1)) + "; " + advice());
        }
    }

    private static String pathOf(XmlInput xml, List<String> path) {
        path.subList(xml.depth() - 1, path.size()).clear();
        path.add(xml.name());
        return String.join(".", path);
    }

    /** Null for an element with nothing in it. {@code text} gathers all text of the record in its order. */
    private @Nullable Json element(XmlInput xml, StringBuilder text) {
        Map<String, List<Json>> members = new LinkedHashMap<>();
        xml.forEachAttribute((name, value) -> {
            if (!name.getNamespaceURI().equals(XMLConstants.W3C_XML_SCHEMA_INSTANCE_NS_URI) && !value.isBlank()) {
                members.computeIfAbsent(name.getLocalPart(), unused -> new ArrayList<>(1))
                        .add(new Json.Text(value));
            }
        });
        int start = text.length();
        int afterChild = start;
        boolean hasText = false;
        for (int depth = xml.depth(); xml.nextChild(depth, text); ) {
            String name = xml.name();
            hasText |= !CellText.trim(text.substring(afterChild)).isEmpty();
            Json child = element(xml, text);
            afterChild = text.length();
            if (child != null) {
                members.computeIfAbsent(name, unused -> new ArrayList<>(1)).add(child);
            }
        }
        hasText |= !CellText.trim(text.substring(afterChild)).isEmpty();
        String own = hasText ? CellText.trim(text.substring(start)) : "";
        copiedChars += own.length();
        if (copiedChars > file.limits().entityBytes()) {
            throw file.limits().entityTooLarge().at("line " + xml.line());
        }
        file.scratch().meter().record(copiedChars, 0);
        if (members.isEmpty()) {
            return own.isEmpty() ? null : new Json.Text(own);
        } else if (!own.isEmpty()) {
            members.computeIfAbsent("value", unused -> new ArrayList<>(1)).add(new Json.Text(own));
        }
        return new Json.Obj(members.entrySet().stream()
                .map(member -> new Json.Member(
                        member.getKey(),
                        member.getValue().size() == 1 ? member.getValue().get(0) : new Json.Array(member.getValue())))
                .toList());
    }

    /** The outermost elements that are repeated come first. */
    private String advice() throws IOException {
        Map<String, Long> counts = new LinkedHashMap<>();
        try (XmlInput xml = file.xml()) {
            List<String> path = new ArrayList<>();
            while (xml.nextElement()) {
                String key = pathOf(xml, path);
                if ((counts.size() < MAX_CANDIDATES && key.length() < 200) || counts.containsKey(key)) {
                    counts.merge(key, 1L, Long::sum);
                }
            }
        }
        return "say which elements are the records: "
                + counts.entrySet().stream()
                        .sorted(Comparator.comparing((Map.Entry<String, Long> path) ->
                                        !path.getKey().contains("."))
                                .thenComparing(path -> path.getValue() == 1)
                                .thenComparing(path -> path.getKey().split("\\.").length))
                        .limit(3)
                        .map(path -> "--records " + path.getKey() + " gives " + Quantities.number(path.getValue()))
                        .collect(Collectors.joining(", "));
    }

    @Override
    public @Nullable List<String> columns() {
        return null;
    }
}
