package dev.millrace.ldp.terse;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.web.http.Reply;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;

/** The media type and the problem document of the Terse API. Using this class does not load Jena. */
public final class TerseApi {
    public static final String MEDIA_TYPE =
            "application/ld+json; profile=\"http://zenomt.com/ns/jsonld-terse http://zenomt.com/ns/terse-api\"";

    private TerseApi() {}

    /** Whether a header's value names the profile. */
    public static boolean namesProfile(@Nullable String header) {
        return header != null
                && (header.contains("://zenomt.com/ns/jsonld-terse") || header.contains("://zenomt.com/ns/terse-api"));
    }

    /** A problem document whose types are {@code api:Problem} and a class for the status code. */
    public static Reply problem(int status, String message) {
        String title = HttpStatus.valueOf(status).getReasonPhrase();
        Json kind = Json.object("@id", "hub:Status" + status, "rdfs:comment", title);
        Json document = Json.object(
                "@context", Json.object("api", LdpTerms.API, "hub", LdpTerms.HUB, "rdfs", Vocabulary.RDFS),
                "@id", "urn:uuid:" + UUID.randomUUID(),
                "@type", List.of("api:Problem", "hub:Status" + status),
                "rdfs:comment", message,
                "@included", List.of(kind));
        return Reply.bytes(MEDIA_TYPE, document.bytes()).status(status);
    }
}
