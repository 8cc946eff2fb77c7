package dev.millrace.files;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.importing.ImportOptions;
import dev.millrace.formats.importing.ImportParameters;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.RequestContext;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The parameters of an import.
 *
 * @param fileName the file's name, whose extension hints at its format
 * @param create whether to create the dataset if it is missing
 * @param limit how many entities a dry run shows
 */
record ImportRequest(
        ImportOptions options,
        String fileName,
        @Nullable String namespace,
        boolean dryRun,
        boolean fullSync,
        boolean allowEmpty,
        boolean create,
        int limit) {
    private static final int DEFAULT_LIMIT = 5;
    private static final int MAX_LIMIT = 100;

    /** Only the types that the content may leave open. Clients send others, such as a form's, without meaning them. */
    private static final Map<String, String> NAMES_BY_MEDIA_TYPE = Map.of(
            "text/csv",
            ".csv",
            "text/tab-separated-values",
            ".tsv",
            "text/turtle",
            ".ttl",
            "application/n-triples",
            ".nt",
            "application/n-quads",
            ".nq",
            "application/trig",
            ".trig",
            "application/ld+json",
            ".jsonld",
            "application/x-ndjson",
            ".ndjson");

    static ImportRequest of(RequestContext call) {
        String mediaType = requireNonNullElse(call.header("Content-Type"), "")
                .replaceFirst(";.*", "")
                .strip()
                .toLowerCase(Locale.ROOT);
        if (mediaType.startsWith("multipart/")) {
            throw new Problem(
                    Problem.Kind.UNSUPPORTED_MEDIA,
                    "the body must be the file itself and not a form, as with curl --data-binary @FILE");
        }
        ImportParameters parameters = new ImportParameters(call.parameters());
        ImportRequest request = new ImportRequest(
                parameters.options(),
                requireNonNullElse(parameters.text("filename"), NAMES_BY_MEDIA_TYPE.getOrDefault(mediaType, "")),
                parameters.text("namespace"),
                parameters.flag("dryRun"),
                parameters.flag("fullSync"),
                parameters.flag("allowEmpty"),
                parameters.flag("create"),
                parameters.number("limit", DEFAULT_LIMIT));
        // The read barrier takes this one from the request.
        parameters.text("consistency");
        parameters.refuseUnknown();
        if (parameters.text("limit") != null && (!request.dryRun || request.limit > MAX_LIMIT)) {
            throw Problem.invalid(
                    "'limit' goes with 'dryRun', and is at most " + MAX_LIMIT + "; an import takes the whole file");
        }
        return request;
    }
}
