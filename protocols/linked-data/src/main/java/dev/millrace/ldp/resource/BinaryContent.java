package dev.millrace.ldp.resource;

import dev.millrace.ingest.core.BinaryContentCleanup;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.RdfLiterals;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.stored.Part;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;

/**
 * The content of a non-RDF source. It is stored as a separate entity, so that the resource's own entity, which holds
 * its description, stays small.
 */
public record BinaryContent(String mediaType, byte[] bytes) {
    public static final int MAX_BYTES = 8 << 20;

    static final Node DIGEST = LdpTerms.iri(BinaryContentCleanup.DIGEST);

    private static final Node MEDIA_TYPE = LdpTerms.hub("mediaType");
    private static final Node SIZE = LdpTerms.hub("byteSize");
    private static final String BYTES = LdpTerms.HUB + "bytes";

    /** The id of the content entity. The mapping preserves prefixes, so a container's content can be deleted by prefix. */
    static String contentId(String id) {
        return BinaryContentCleanup.CONTENT_ID_PREFIX + id;
    }

    /** The content that a description refers to. Null if it is missing, or was replaced after the description was read. */
    public static @Nullable BinaryContent read(ResourceTree tree, LdpResource resource) {
        Part part = tree.part(contentId(resource.id()));
        Value stored = part == null ? null : part.encoded().entity().get(BYTES);
        String base64 = stored == null ? null : stored.string();
        if (base64 == null) {
            return null;
        }
        try {
            byte[] bytes = Base64.getDecoder().decode(base64);
            return resource.values(DIGEST).contains(NodeFactory.createLiteralString(sha256(bytes)))
                    ? new BinaryContent(mediaType(resource), bytes)
                    : null;
        } catch (IllegalArgumentException notBase64) {
            return null;
        }
    }

    /** Validated, because another protocol can store any text here and it goes into a response header. */
    private static String mediaType(LdpResource resource) {
        return resource.values(MEDIA_TYPE).stream()
                .filter(Node::isLiteral)
                .map(Node::getLiteralLexicalForm)
                .filter(BinaryContent::isMediaType)
                .findFirst()
                .orElse("application/octet-stream");
    }

    public static boolean isMediaType(String text) {
        try {
            return text.matches("[!-~][ -~]{2,254}")
                    && MediaType.parseMediaType(text).isConcrete();
        } catch (InvalidMediaTypeException malformed) {
            return false;
        }
    }

    public static String sha256(byte[] bytes) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java runtime has SHA-256", e);
        }
    }

    List<Triple> descriptionTriples(Node subject) {
        return List.of(
                Triple.create(subject, MEDIA_TYPE, NodeFactory.createLiteralString(mediaType)),
                Triple.create(subject, SIZE, RdfLiterals.toLiteral(new Value.Number(Integer.toString(bytes.length)))),
                Triple.create(subject, DIGEST, NodeFactory.createLiteralString(sha256(bytes))));
    }

    Entity toEntity(String id) {
        return Entity.builder(contentId(id))
                .put(BYTES, new Value.Typed(Base64.getEncoder().encodeToString(bytes), Vocabulary.XSD + "base64Binary"))
                .build();
    }
}
