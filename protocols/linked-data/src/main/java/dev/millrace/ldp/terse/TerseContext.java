package dev.millrace.ldp.terse;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.rdf.TripleCollector;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.jena.irix.IRIException;
import org.apache.jena.irix.IRIx;
import org.jspecify.annotations.Nullable;

/** The base IRI, the vocabulary and the terms in scope at one node of a Terse document. */
final class TerseContext {
    private final @Nullable TerseContext outer;
    private final Map<String, Optional<String>> terms = new HashMap<>();
    private String base;
    private @Nullable String vocabulary;

    TerseContext(String base) {
        this(null, base, null);
    }

    private TerseContext(@Nullable TerseContext outer, String base, @Nullable String vocabulary) {
        this.outer = outer;
        this.base = base;
        this.vocabulary = vocabulary;
    }

    /** The context inside a node. */
    TerseContext within(Json.Obj node) {
        Json given = node.get("@context");
        if (given == null) {
            return this;
        }
        if (!(given instanceof Json.Obj declarations)) {
            throw Problem.invalid("a Terse '@context' must be an object; the hub loads no remote context");
        }
        TerseContext inner = new TerseContext(this, base, vocabulary);
        String newBase = declarations.text("@base");
        inner.base = newBase == null ? base : declare(newBase);
        for (Json.Member member : declarations.members()) {
            String name = member.name();
            if (name.equals("@vocab") || !(name.startsWith("@") || name.contains(":"))) {
                Optional<String> iri = member.value() == Json.Word.NULL
                        ? Optional.empty()
                        : Optional.of(inner.declare(member.value().asText(name)));
                if (name.equals("@vocab")) {
                    inner.vocabulary = iri.orElse(null);
                } else {
                    inner.terms.put(name, iri);
                }
            }
        }
        return inner;
    }

    /** The IRI of an {@code @id}: a compact IRI or an IRI reference. */
    String id(String name) {
        String expanded = expand(name);
        return expanded != null ? expanded : resolve(name);
    }

    /** The predicate that a key stands for, or null if the key is to be ignored. */
    @Nullable
    String key(String name) {
        TerseContext declaring = declaring(name);
        if (declaring != null) {
            return declaring.term(name);
        }
        String expanded = expand(name);
        if (expanded != null || TripleCollector.isAbsolute(name)) {
            return requireNonNullElse(expanded, name);
        }
        return vocabulary == null || name.startsWith("_:") ? null : vocabulary + name;
    }

    /** The IRI of a {@code @type}. */
    String type(String name) {
        String asKey = key(name);
        return asKey != null ? asKey : resolve(name);
    }

    private @Nullable String expand(String name) {
        int colon = name.indexOf(':');
        if (colon <= 0 || name.startsWith("//", colon + 1)) {
            return null;
        }
        String prefix = name.substring(0, colon);
        TerseContext declaring = declaring(prefix);
        String namespace = declaring == null ? null : declaring.term(prefix);
        return namespace == null ? null : namespace + name.substring(colon + 1);
    }

    private @Nullable TerseContext declaring(String term) {
        return terms.containsKey(term) ? this : outer == null ? null : outer.declaring(term);
    }

    private @Nullable String term(String name) {
        return terms.getOrDefault(name, Optional.empty()).orElse(null);
    }

    /** A relative reference is kept resolved, which may be far longer than the text that the request was charged for. */
    private String declare(String reference) {
        String iri = resolve(reference);
        MemoryLease.hold(2L * Math.max(0, iri.length() - reference.length()));
        return iri;
    }

    private String resolve(String reference) {
        try {
            return TripleCollector.isAbsolute(reference)
                    ? reference
                    : IRIx.create(base).resolve(reference).str();
        } catch (IRIException malformed) {
            throw Problem.invalid(
                    Problem.quote(reference) + " is no IRI reference that resolves against " + Problem.quote(base));
        }
    }
}
