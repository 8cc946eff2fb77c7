package dev.millrace.formats.importing;

import dev.millrace.formats.input.FileKind;
import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.json.GeoJsonRowSource;
import dev.millrace.formats.json.JsonOutline;
import dev.millrace.formats.rdf.RdfSyntax;
import dev.millrace.formats.text.JsonText;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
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
    JSONLD,
    XLS,
    ODS,
    PARQUET,
    GEOJSON,
    XML,
    RDFXML,
    NQUADS,
    TRIG;

    private static final String COMMENTS = "(?:\\s|#[^\\r\\n]*+)*+";
    private static final Pattern TURTLE_START = Pattern.compile(
            COMMENTS
                    + "(?:@prefix|@base|(?i:PREFIX \\S*: *<|BASE <)|(?:<[^\\s<>]*>|_:\\S+)\\s+(?:<[^\\s<>]*>\\s*[<\"_\\[(]|a\\s))");
    private static final Pattern JSON_START = Pattern.compile("\\s*+(?:\\{\\s*[\"}]|\\[\\s*[{\\[\\]\"])");
    private static final Pattern QUAD = Pattern.compile(
            "(?m)^(?:<[^\\s<>]*+>|_:\\S++)[ \\t]*+<[^\\s<>]*+>[ \\t]*+(?:<[^\\s<>]*+>|_:\\S++|\"(?:[^\"\\\\\\n]++|\\\\.){0,500}+\"(?:@[\\w-]++|\\^\\^<[^\\s<>]*+>)?+)[ \\t]*+(?:<[^\\s<>]*+>|_:\\S++)[ \\t]*+\\.");
    private static final Pattern GRAPH = Pattern.compile(
            "(?m)^(?i:graph +)?(?:<[^\\s<>]*+>|[\\w-]*+:[\\w-]*+)?[ \\t]*+\\{[ \\t]*+(?:$|<|[\\w-]*+:)");
    private static final Pattern XML_START =
            Pattern.compile("\\s*+<(?:\\?xml|!--|(?i:!doctype)|[\\w:.-]++(?:\\s++[\\w:.-]++\\s*+=|\\s*+>\\s*+<))");
    private static final Pattern XML_ROOT = Pattern.compile("<(?![?!])(?:[\\w.-]++:)?+([\\w.-]++)([^>]*+)>");
    private static final Set<String> UDA_MEMBERS =
            Set.of("id", "props", "refs", "deleted", "recorded", "internalId", "exact");

    /**
     * The content decides where it is unmistakable, and otherwise the extension.
     */
    static ImportFormat detect(InputFile file, boolean rowsExpected) {
        if (file.kind() != FileKind.TEXT) {
            return valueOf(file.kind().name());
        }
        String head = file.head();
        String extension = file.extension();
        // Relative IRIs in Turtle look like tags.
        boolean tags = XML_START.matcher(head).lookingAt()
                && !TURTLE_START.matcher(head).lookingAt();
        if (tags
                && (!extension.matches("ttl|turtle|trig|nt|nq")
                        || head.contains("xmlns")
                        || head.matches("(?s)\\s*<[?!].*"))) {
            return detectXml(head);
        } else if (JSON_START.matcher(head).lookingAt() && !extension.matches("ttl|turtle|trig|jsonld")) {
            return detectJson(file, extension.matches("jsonl|ndjson"), rowsExpected);
        }
        return switch (extension) {
            case "csv" -> CSV;
            case "tsv", "tab" -> TSV;
            case "ttl", "turtle" -> TURTLE;
            case "nt" -> QUAD.matcher(head).find() ? NQUADS : NTRIPLES;
            case "nq" -> NQUADS;
            case "trig" -> TRIG;
            case "jsonld" -> JSONLD;
            case "json", "jsonl", "ndjson", "geojson" ->
                head.lines().findFirst().orElse("").matches("[\\w\" ]+[,;\t].*")
                        ? CSV
                        : TURTLE_START.matcher(head).lookingAt()
                                ? detectText(head)
                                : detectJson(file, extension.matches("jsonl|ndjson"), rowsExpected);
            default -> detectText(head);
        };
    }

    /** Whether the format is that of the file's bytes, as far as those tell. */
    boolean fits(FileKind kind) {
        return kind == FileKind.TEXT ? this != XLSX && this != XLS && this != PARQUET : name().equals(kind.name());
    }

    @Nullable
    RdfSyntax rdfSyntax() {
        return switch (this) {
            case TURTLE -> RdfSyntax.TURTLE;
            case NTRIPLES -> RdfSyntax.N_TRIPLES;
            case NQUADS -> RdfSyntax.N_QUADS;
            case TRIG -> RdfSyntax.TRIG;
            case RDFXML -> RdfSyntax.RDF_XML;
            case JSONLD -> RdfSyntax.JSON_LD;
            default -> null;
        };
    }

    /** The name as {@code --format} takes it. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    private static ImportFormat detectXml(String head) {
        Matcher root = XML_ROOT.matcher(head.replaceAll("(?s)<!--.*?(-->|$)", ""));
        String name = root.find() ? root.group(1) : "";
        if (name.equalsIgnoreCase("html") || (name.equalsIgnoreCase("table") && head.matches("(?is).*<t[dh][ >].*"))) {
            throw FileKind.notRead("a web page (HTML); open it in a spreadsheet, and save its table as CSV or xlsx");
        } else if (name.equals("Workbook") && head.contains("urn:schemas-microsoft-com:office:spreadsheet")) {
            throw FileKind.notRead("an Excel 2003 XML workbook; save it as xlsx");
        } else if (name.equals("document") && head.contains("opendocument.spreadsheet")) {
            return ODS;
        }
        return name.equals("RDF") || (!name.isEmpty() && root.group(2).contains("rdf:about")) ? RDFXML : XML;
    }

    private static ImportFormat detectText(String head) {
        boolean turtle = TURTLE_START.matcher(head).lookingAt() || head.startsWith("# millrace-exact ");
        if (turtle && QUAD.matcher(head).find()) {
            return NQUADS;
        }
        Matcher graph = GRAPH.matcher(head);
        if (graph.find() && (turtle || (graph.start() == 0 && head.startsWith("<")))) {
            return TRIG;
        }
        return turtle ? TURTLE : CSV;
    }

    private static ImportFormat detectJson(InputFile file, boolean lines, boolean rowsExpected) {
        try (JsonInput input = file.json()) {
            boolean array = input.next() && input.atArray();
            if ((array && !input.next()) || !input.atObject()) {
                return JSON;
            }
            Json.Obj first = JsonOutline.deep(file, input);
            if (GeoJsonRowSource.isGeoJson(first) && first.get("@context") == null) {
                return GEOJSON;
            }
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
