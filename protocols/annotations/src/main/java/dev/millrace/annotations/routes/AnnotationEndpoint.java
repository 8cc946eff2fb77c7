package dev.millrace.annotations.routes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.annotations.model.AnnotationDocument;
import dev.millrace.annotations.model.AnnotationModel;
import dev.millrace.annotations.model.AnnotationTurtleReader;
import dev.millrace.annotations.model.AnnotationTurtleWriter;
import dev.millrace.annotations.model.JsonLdNodes;
import dev.millrace.annotations.store.AnnotationIds;
import dev.millrace.annotations.store.StoredAnnotation;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.PercentCoding;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import java.util.UUID;
import java.util.regex.Pattern;

/**
 * One base path of the protocol, and the model in which it reads and writes annotations.
 *
 * @param path such as {@code /annotation/oa/}
 * @param url that path under the hub's public URL
 */
public record AnnotationEndpoint(AnnotationModel model, String path, String url) {
    static final String ACCEPT_POST = "application/ld+json; profile=\"http://www.w3.org/ns/anno.jsonld\", text/turtle";

    private static final String TURTLE = "text/turtle";
    private static final Pattern UNSUPPORTED_TYPES = Pattern.compile("(?i)[^;]*(xml|html|image/|multipart/).*");
    private static final int MAX_NAME_LENGTH = 100;

    static String containerPath(RequestContext call) {
        return AnnotationIds.encode(call.path("container")) + "/";
    }

    static String annotationPath(RequestContext call) {
        return containerPath(call) + AnnotationIds.encode(call.path("annotation"));
    }

    /** The percent-encoded name that {@code Slug} asks for, or a random one. */
    static String nameFromSlug(RequestContext call) {
        String slug = requireNonNullElse(call.header("Slug"), "")
                .strip()
                .replaceFirst("^\"(.*)\"$", "$1")
                .replaceAll("^/|/$", "");
        // The header is percent-encoded, but a percent sign that starts no escape is taken literally.
        String name = PercentCoding.decode(slug.replaceAll("%(?!\\p{XDigit}{2})", "%25"), false);
        if (name.codePointCount(0, name.length()) > MAX_NAME_LENGTH) {
            throw Problem.invalid(
                    "the Slug " + Problem.quote(name) + " is longer than " + MAX_NAME_LENGTH + " characters");
        } else if (name.equals(".") || name.equals("..") || name.chars().anyMatch(Character::isISOControl)) {
            throw Problem.invalid("the Slug " + Problem.quote(name) + " cannot be part of a URL");
        }
        return name.isEmpty() ? UUID.randomUUID().toString() : AnnotationIds.encode(name);
    }

    /** The body as JSON-LD. {@code resource} is the path against which Turtle's relative IRIs resolve. */
    Json.Obj body(RequestContext call, String resource) {
        String type = requireNonNullElse(call.header("Content-Type"), "");
        if (UNSUPPORTED_TYPES.matcher(type).matches()) {
            throw new Problem(Problem.Kind.UNSUPPORTED_MEDIA, "send JSON-LD or Turtle, not " + Problem.quote(type));
        }
        return hasTurtleBody(call)
                ? AnnotationTurtleReader.read(call.text(), url + resource, model, call.limits())
                : call.jsonObject();
    }

    static boolean hasTurtleBody(RequestContext call) {
        return requireNonNullElse(call.header("Content-Type"), "")
                .matches("(?i)\\s*(text/turtle|application/x-turtle).*");
    }

    /**
     * Whether a body says just what this endpoint serves. Storing it would add a version, and lose what its format or its
     * model cannot express.
     */
    boolean isUnchanged(RequestContext call, Json.Obj sent, AnnotationDocument served, String resource) {
        if (!hasTurtleBody(call)) {
            return JsonLdNodes.same(
                    AnnotationDocument.of(sent, model).withoutId().json(),
                    served.withoutId().json());
        }
        return hasGraph(call.text(), served, resource, call.limits());
    }

    boolean hasGraph(String turtle, AnnotationDocument stored, String resource, Limits limits) {
        try {
            return AnnotationTurtleReader.sameGraph(turtle, turtle(stored, resource), url + resource, limits);
        } catch (Problem problem) {
            if (problem.kind() != Problem.Kind.INVALID) {
                throw problem;
            }
            // A document may be stored although it makes no valid graph, and must stay replaceable.
            return false;
        }
    }

    String turtle(AnnotationDocument document, String resource) {
        return new String(AnnotationTurtleWriter.write(document, url + resource), UTF_8);
    }

    String url(StoredAnnotation stored) {
        return url + stored.path();
    }

    AnnotationDocument documentWithId(StoredAnnotation stored) {
        return stored.document().withId(url(stored));
    }

    /** Renders a document, which must already be in this endpoint's model, in the format that the caller accepts. */
    Reply reply(RequestContext call, AnnotationDocument document) {
        String type = call.negotiate(Reply.JSON_LD, TURTLE, "application/x-turtle", Reply.JSON);
        if (type.endsWith("turtle")) {
            return Reply.bytes(
                    type + ";charset=UTF-8",
                    AnnotationTurtleWriter.write(
                            document,
                            url
                                    + call.rawPath()
                                            .substring(Math.min(
                                                    path.length(),
                                                    call.rawPath().length()))));
        }
        String profile = type.equals(Reply.JSON_LD) ? ";profile=\"" + model.context() + "\"" : "";
        return Reply.bytes(type + ";charset=UTF-8" + profile, document.json().bytes());
    }
}
