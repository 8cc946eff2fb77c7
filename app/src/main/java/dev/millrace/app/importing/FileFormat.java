package dev.millrace.app.importing;

import dev.millrace.app.cli.Terminal;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The kinds of file that can be imported. */
enum FileFormat {
    CSV,
    TSV,
    XLSX,
    JSON,
    JSONL,
    UDA,
    WOD,
    TURTLE,
    NTRIPLES,
    JSONLD;

    private static final String COMMENTS = "(?:\\s|#[^\\r\\n]*+)*+";
    private static final Pattern TURTLE_START = Pattern.compile(
            COMMENTS
                    + "(?:@prefix|@base|(?i:PREFIX \\S*: *<|BASE <)|(?:<[^\\s<>]*>|_:\\S+)\\s+(?:<[^\\s<>]*>\\s*[<\"_\\[(]|a\\s))");
    private static final Pattern JSON_START = Pattern.compile("\\s*+(?:\\{\\s*[\"}]|\\[\\s*[{\\[\\]\"])");
    private static final Set<String> UDA_MEMBERS =
            Set.of("id", "props", "refs", "deleted", "recorded", "internalId", "exact");

    /** The extension says which family it is, and the content says which member. With no telling extension, the content says both. */
    static FileFormat of(InputFile file, boolean rowsExpected) {
        if (file.isWorkbook()) {
            return XLSX;
        }
        String extension = file.extension();
        return switch (extension) {
            case "csv" -> CSV;
            case "tsv", "tab" -> TSV;
            case "ttl", "turtle" -> TURTLE;
            case "nt" -> NTRIPLES;
            case "jsonld" -> JSONLD;
            case "json", "jsonl", "ndjson" -> ofJson(file, !extension.equals("json"), rowsExpected);
            default -> ofText(file, rowsExpected);
        };
    }

    private static FileFormat ofText(InputFile file, boolean rowsExpected) {
        String head = file.head();
        if (JSON_START.matcher(head).lookingAt()) {
            return ofJson(file, false, rowsExpected);
        } else if (TURTLE_START.matcher(head).lookingAt()) {
            return TURTLE;
        } else if (head.stripLeading().matches("(?is)<(\\?xml|!doctype|html).*")) {
            throw Problem.invalid(
                    "this is XML or a web page, which cannot be imported; --format csv reads it as a table");
        }
        return CSV;
    }

    private static FileFormat ofJson(InputFile file, boolean lines, boolean rowsExpected) {
        try (JsonInput input = file.json()) {
            boolean array = input.next() && input.atArray();
            if ((array && !input.next()) || !input.atObject()) {
                return JSON;
            }
            Json.Obj first = JsonRows.outline(input);
            FileFormat entities = ofEntity(first);
            if (entities != null
                    && (!rowsExpected
                            || first.members().stream()
                                    .anyMatch(member -> member.value().equals(new Json.Text("@context"))))) {
                return entities;
            }
            return !array && (lines || input.next()) ? JSONL : JSON;
        }
    }

    private static @Nullable FileFormat ofEntity(Json.Obj first) {
        Json marker = new Json.Text("@context");
        if (marker.equals(first.get("id"))
                || (first.get("id") != null
                        && first.members().size() > 1
                        && first.members().stream().allMatch(member -> UDA_MEMBERS.contains(member.name())))) {
            return UDA;
        }
        Json context = first.get("@context");
        if (marker.equals(first.get("@id"))
                || Stream.of("@etag", "@deleted").anyMatch(name -> first.get(name) != null)
                || (context instanceof Json.Obj map
                        && (first.members().size() == 1
                                || map.get("namespaces") != null
                                || map.get("datatypes") != null))) {
            return WOD;
        } else if (first.get("@graph") != null || first.get("@type") != null) {
            return JSONLD;
        }
        String text = Terminal.text(first);
        if (first.get("@id") != null
                && Pattern.compile("\"<[^\\s<>\"]+>\"").matcher(text).find()) {
            return WOD;
        }
        return context != null || text.contains("\"@value\":") || text.contains(":[{\"@id\":")
                ? JSONLD
                : first.get("@id") != null ? WOD : null;
    }
}
