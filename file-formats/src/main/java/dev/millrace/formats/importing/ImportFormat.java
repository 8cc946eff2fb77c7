package dev.millrace.formats.importing;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.json.JsonRowSource;
import dev.millrace.formats.text.JsonText;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The kinds of file that can be imported. */
public enum ImportFormat {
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

    /**
     * The extension selects the family of formats, and the content the format in it. With an unknown extension, the
     * content decides both.
     */
    static ImportFormat detect(InputFile file, boolean rowsExpected) {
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
            case "json", "jsonl", "ndjson" -> detectJson(file, !extension.equals("json"), rowsExpected);
            default -> detectText(file, rowsExpected);
        };
    }

    private static ImportFormat detectText(InputFile file, boolean rowsExpected) {
        String head = file.head();
        if (JSON_START.matcher(head).lookingAt()) {
            return detectJson(file, false, rowsExpected);
        } else if (TURTLE_START.matcher(head).lookingAt()) {
            return TURTLE;
        } else if (head.stripLeading().matches("(?is)<(\\?xml|!doctype|html).*")) {
            throw Problem.invalid(
                    "this is XML or a web page, which cannot be imported; --format csv reads it as a table");
        }
        return CSV;
    }

    private static ImportFormat detectJson(InputFile file, boolean lines, boolean rowsExpected) {
        try (JsonInput input = file.json()) {
            boolean array = input.next() && input.atArray();
            if ((array && !input.next()) || !input.atObject()) {
                return JSON;
            }
            Json.Obj first = JsonRowSource.outline(input);
            ImportFormat entities = detectEntityFormat(first);
            if (entities != null
                    && (!rowsExpected
                            || first.members().stream()
                                    .anyMatch(member -> member.value().equals(new Json.Text("@context"))))) {
                return entities;
            }
            return !array && (lines || input.next()) ? JSONL : JSON;
        }
    }

    private static @Nullable ImportFormat detectEntityFormat(Json.Obj first) {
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
        String text = JsonText.of(first);
        if (first.get("@id") != null
                && Pattern.compile("\"<[^\\s<>\"]+>\"").matcher(text).find()) {
            return WOD;
        }
        return context != null || text.contains("\"@value\":") || text.contains(":[{\"@id\":")
                ? JSONLD
                : first.get("@id") != null ? WOD : null;
    }
}
