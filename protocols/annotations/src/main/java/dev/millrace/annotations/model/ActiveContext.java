package dev.millrace.annotations.model;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * A JSON-LD active context: one of the tables in {@link AnnotationModel}, plus a document's inline definitions. Nothing is
 * fetched.
 */
public final class ActiveContext {
    /** A long IRI in a context is copied for each use, so a small document could expand to gigabytes. */
    private static final long MAX_EXPANSION_CHARS = 32 << 20;

    /** Each expansion counts towards that limit only with the characters that it adds beyond this number. */
    private static final int FREE_EXPANSION_CHARS = 64;

    private final Map<String, String> prefixes = new LinkedHashMap<>();
    private final Map<String, TermDefinition> terms = new HashMap<>();
    private final Map<String, String> names = new HashMap<>();
    private @Nullable String vocabulary;

    /** The characters that a document's own context has added so far. Null for a model's context, which is shared. */
    private @Nullable AtomicLong expansion;

    ActiveContext() {
        terms.put("id", TermDefinition.plain("@id"));
        terms.put("type", TermDefinition.plain("@type"));
    }

    ActiveContext prefix(String name, String namespace) {
        prefixes.put(name, namespace);
        return this;
    }

    /** Defines terms of one namespace. Each is written as {@code name} or {@code name=localName}. */
    ActiveContext define(String prefix, String words) {
        return define(prefix, null, words);
    }

    ActiveContext define(String prefix, @Nullable String coercion, String words) {
        String type = coercion == null ? null : expandId(coercion);
        for (String word : words.strip().split("\\s+")) {
            String[] sides = word.split("=");
            define(sides[0], new TermDefinition(expandId(prefix + sides[sides.length - 1]), type, false));
        }
        return this;
    }

    ActiveContext define(String name, TermDefinition term) {
        TermDefinition earlier = terms.put(name, term);
        if (earlier != null) {
            names.remove(earlier.iri(), name);
        }
        names.putIfAbsent(term.iri(), name);
        return this;
    }

    public Map<String, String> prefixes() {
        return Collections.unmodifiableMap(prefixes);
    }

    public Map<String, TermDefinition> terms() {
        return Collections.unmodifiableMap(terms);
    }

    /** This context, extended by the value of a {@code @context}. */
    ActiveContext with(@Nullable Json context) {
        ActiveContext extended = this;
        for (Json entry : JsonLdNodes.list(context)) {
            if (entry instanceof Json.Obj declarations) {
                extended = extended.copy().declare(declarations);
            } else if (entry instanceof Json.Text url && url.value().endsWith("://www.w3.org/ns/ldp.jsonld")) {
                extended = extended.copy()
                        .prefix("ldp", AnnotationModel.LDP)
                        .define("ldp:", "Container BasicContainer DirectContainer IndirectContainer")
                        .define("ldp:", TermDefinition.REFERENCE, "contains constrainedBy");
            }
        }
        return extended;
    }

    private ActiveContext copy() {
        ActiveContext copy = new ActiveContext();
        copy.prefixes.putAll(prefixes);
        copy.terms.putAll(terms);
        copy.names.putAll(names);
        copy.vocabulary = vocabulary;
        copy.expansion = expansion == null ? new AtomicLong() : expansion;
        copy.countExpansion(prefixes.size() + terms.size());
        return copy;
    }

    private String expanded(String name, String iri) {
        countExpansion(iri.length() - name.length() - FREE_EXPANSION_CHARS);
        return iri;
    }

    private void countExpansion(int chars) {
        if (expansion != null && chars > 0 && expansion.addAndGet(chars) > MAX_EXPANSION_CHARS) {
            throw Problem.invalid(
                    "the @context expands the document by more than " + MAX_EXPANSION_CHARS + " characters");
        }
    }

    private ActiveContext declare(Json.Obj declarations) {
        for (Json.Member member : declarations.members()) {
            if (member.value() instanceof Json.Text iri) {
                if (member.name().equals(TermDefinition.VOCABULARY)) {
                    vocabulary = iri.value();
                } else if (iri.value().endsWith("/") || iri.value().endsWith("#")) {
                    prefix(member.name(), iri.value());
                }
            }
        }
        for (Json.Member member : declarations.members()) {
            String name = member.name();
            Json value = member.value();
            if (name.startsWith("@") || prefixes.containsKey(name)) {
                continue;
            }
            String iri = value instanceof Json.Text text
                    ? text.value()
                    : first(value, "@id").orElse(name);
            String coercion = first(value, "@type").map(this::expandId).orElse(null);
            boolean list = first(value, "@container").filter("@list"::equals).isPresent();
            define(name, new TermDefinition(expand(iri), coercion, list));
        }
        return this;
    }

    private static Optional<String> first(Json node, String name) {
        return JsonLdNodes.strings(node, name).stream().findFirst();
    }

    /** What a key means, or null for one that JSON-LD would drop. */
    @Nullable
    TermDefinition term(String key) {
        TermDefinition term = terms.get(key);
        if (term == null) {
            term = TermDefinition.plain(expand(key));
        } else {
            int coercionChars = term.coercion() == null ? 0 : term.coercion().length();
            countExpansion(term.iri().length() + coercionChars - 2 * FREE_EXPANSION_CHARS);
        }
        return term.iri().startsWith("@") || term.iri().contains(":") ? term : null;
    }

    /** The IRI or keyword of a key, or null if it has none. */
    @Nullable
    String iri(String key) {
        TermDefinition term = term(key);
        return term == null ? null : term.iri();
    }

    /** The IRI of a term or a prefixed name. Anything else is returned unchanged. */
    public String expand(String name) {
        TermDefinition term = terms.get(name);
        if (term != null) {
            return expanded(name, term.iri());
        }
        return vocabulary != null && !name.contains(":") && !name.startsWith("@")
                ? expanded(name, vocabulary + name)
                : expandId(name);
    }

    /** The IRI of a prefixed name. Anything else is returned unchanged. */
    String expandId(String name) {
        int colon = name.indexOf(':');
        String namespace =
                colon < 0 || name.startsWith("//", colon + 1) ? null : prefixes.get(name.substring(0, colon));
        return namespace == null ? name : expanded(name, namespace + name.substring(colon + 1));
    }

    /** The term for an IRI, or else its prefixed name, or else the IRI. */
    String compact(String iri) {
        String name = names.get(iri);
        return name != null ? name : compactId(iri);
    }

    String compactId(String iri) {
        for (Map.Entry<String, String> prefix : prefixes.entrySet()) {
            if (iri.startsWith(prefix.getValue())
                    && iri.length() > prefix.getValue().length()) {
                return prefix.getKey() + ":" + iri.substring(prefix.getValue().length());
            }
        }
        return iri;
    }
}
