package dev.millrace.annotations.model;

import dev.millrace.schemas.json.Json;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;

/** Replaces the ids and sources of bodies and targets in one document. Its keys and everything else stay as they were. */
public final class LinkReplacement {
    private static final Set<String> MEMBERS = Set.of(
            AnnotationModel.AS + "items", AnnotationModel.OA_NS + "item", AnnotationModel.OA_NS + "default", "@list");

    /**
     * The id or the source of a body or a target.
     *
     * @param field {@code id} or {@code source}
     */
    public record ResourceLink(ResourceRole role, String field, String value) {}

    private final Map<ResourceLink, String> replacements;
    private final ActiveContext terms;
    private final Set<ResourceLink> matched = new HashSet<>();
    private final AnnotationDocument result;

    /** Each value is looked up once, so the result of one replacement is never replaced again. */
    public LinkReplacement(AnnotationDocument document, Map<ResourceLink, String> replacements) {
        this.replacements = replacements;
        this.terms = document.activeContext();
        this.result = new AnnotationDocument(document.model(), members(document.json(), (iri, value) -> {
            for (ResourceRole role : ResourceRole.values()) {
                if (iri.equals(role.iri())) {
                    return links(role, "id", value);
                }
            }
            return value;
        }));
    }

    public AnnotationDocument result() {
        return result;
    }

    /** The links to replace that occurred in the document. */
    public Set<ResourceLink> matched() {
        return matched;
    }

    private Json links(ResourceRole role, String field, Json values) {
        return JsonLdNodes.mapValues(
                values,
                node -> !(node instanceof Json.Obj object)
                        ? link(role, field, node)
                        : members(object, (iri, value) -> {
                            if (iri.equals("@id")) {
                                return link(role, field, value);
                            } else if (field.equals("id") && iri.equals(AnnotationModel.OA_NS + "hasSource")) {
                                return links(role, "source", value);
                            }
                            return field.equals("id") && MEMBERS.contains(iri) ? links(role, field, value) : value;
                        }));
    }

    /** If an id matches without its fragment, the replacement keeps that fragment. */
    private Json link(ResourceRole role, String field, Json value) {
        if (value instanceof Json.Text text) {
            String iri = terms.expandId(text.value());
            for (String sought : List.of(iri, field.equals("id") ? role.withoutFragment(iri) : iri)) {
                ResourceLink link = new ResourceLink(role, field, sought);
                String replacement = replacements.get(link);
                if (replacement != null) {
                    matched.add(link);
                    return Json.of(
                            replacement.contains("#") ? replacement : replacement + iri.substring(sought.length()));
                }
            }
        }
        return value;
    }

    private Json.Obj members(Json.Obj object, BiFunction<String, Json, Json> change) {
        return new Json.Obj(object.members().stream()
                .map(member -> {
                    String iri = terms.iri(member.name());
                    return iri == null ? member : new Json.Member(member.name(), change.apply(iri, member.value()));
                })
                .toList());
    }
}
