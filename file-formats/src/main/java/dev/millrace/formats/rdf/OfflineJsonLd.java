package dev.millrace.formats.rdf;

import com.apicatalog.jsonld.JsonLdOptions;
import com.apicatalog.jsonld.loader.DocumentLoader;
import com.apicatalog.jsonld.uri.UriValidationPolicy;

/** Options for Titanium, the JSON-LD processor, whose default loader would fetch any context that a document names. */
public final class OfflineJsonLd {
    private OfflineJsonLd() {}

    /** Options under which {@code contexts} is the only source of remote contexts. */
    public static JsonLdOptions options(DocumentLoader contexts) {
        JsonLdOptions options = new JsonLdOptions(contexts);
        // Full validation silently drops a triple with an unusual IRI. It is better to store it, or to refuse it by
        // name.
        options.setUriValidation(UriValidationPolicy.SchemeOnly);
        return options;
    }
}
