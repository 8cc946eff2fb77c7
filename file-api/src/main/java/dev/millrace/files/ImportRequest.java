package dev.millrace.files;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.importing.ImportOptions;
import dev.millrace.formats.importing.ImportParameters;
import dev.millrace.platform.catalogue.DeletionLimit;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.RequestContext;
import java.util.Comparator;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The parameters of an import.
 *
 * @param fileName the file's name, whose extension hints at its format
 * @param create whether to create the dataset if it is missing
 * @param limit how many entities a dry run shows
 * @param maxDeleted the percentage of the dataset that a full sync may delete; null for all
 */
record ImportRequest(
        ImportOptions options,
        String fileName,
        @Nullable String namespace,
        boolean dryRun,
        boolean fullSync,
        boolean allowEmpty,
        boolean create,
        int limit,
        @Nullable Double maxDeleted) {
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
                parameters.number("limit", DEFAULT_LIMIT),
                maxDeleted(call, parameters));
        // The read barrier takes this one from the request.
        parameters.text("consistency");
        parameters.refuseUnknown();
        if (parameters.text("limit") != null && (!request.dryRun || request.limit > MAX_LIMIT)) {
            throw Problem.invalid(
                    "'limit' goes with 'dryRun', and is at most " + MAX_LIMIT + "; an import takes the whole file");
        }
        if (request.maxDeleted != null && !request.fullSync) {
            throw Problem.invalid("'maxDeleted' goes with 'fullSync'");
        }
        return request;
    }

    /** The header of other full syncs counts too, and the lower limit wins. */
    private static @Nullable Double maxDeleted(RequestContext call, ImportParameters parameters) {
        return Stream.of(
                        DeletionLimit.parse("maxDeleted", parameters.text("maxDeleted")),
                        DeletionLimit.parse(DeletionLimit.HEADER, call.header(DeletionLimit.HEADER)))
                .filter(Objects::nonNull)
                .min(Comparator.naturalOrder())
                .orElse(null);
    }
}
