package dev.millrace.annotations.model;

import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.List;

/** Whether a resource is a body or a target of an annotation. */
public enum ResourceRole {
    BODY("body"),
    TARGET("target");

    private final String key;

    ResourceRole(String key) {
        this.key = key;
    }

    /** Its key in the W3C model. */
    public String key() {
        return key;
    }

    public String iri() {
        return AnnotationModel.W3C.activeContext().expand(key);
    }

    /** The bodies or targets in a {@link AnnotationDocument#normalized}. A choice or another set is followed by its members. */
    public List<BodyOrTarget> of(Json.Obj normalized) {
        List<BodyOrTarget> found = new ArrayList<>();
        JsonLdNodes.values(normalized, key).forEach(node -> collect(node, found));
        return found;
    }

    private void collect(Json node, List<BodyOrTarget> found) {
        found.add(new BodyOrTarget(this, node));
        BodyOrTarget.members(node).forEach(member -> collect(member, found));
    }

    /**
     * The id without a fragment that selects a part of the resource. Every fragment of a target does. A body's fragment
     * often names a concept instead, so only a media fragment is removed from it.
     */
    public String withoutFragment(String id) {
        int hash = id.indexOf('#');
        return hash > 0
                        && (this == TARGET
                                || !MediaFragments.regions(id.substring(hash)).isEmpty())
                ? id.substring(0, hash)
                : id;
    }
}
