package dev.millrace.annotations.model;

import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.List;

/** Whether a resource is a body or a target of an annotation. */
public enum Role {
    BODY("body"),
    TARGET("target");

    private final String key;

    Role(String key) {
        this.key = key;
    }

    /** Its key in the W3C model. */
    public String key() {
        return key;
    }

    public String iri() {
        return Model.W3C.terms().expand(key);
    }

    /** The bodies or targets in a {@link Document#view}. A choice or another set is followed by its members. */
    public List<Resource> of(Json.Obj view) {
        List<Resource> found = new ArrayList<>();
        Nodes.values(view, key).forEach(node -> collect(node, found));
        return found;
    }

    private void collect(Json node, List<Resource> found) {
        found.add(new Resource(this, node));
        Resource.members(node).forEach(member -> collect(member, found));
    }

    /**
     * The id without a fragment that selects a part of the resource. Every fragment of a target does. A body's fragment
     * often names a concept instead, so only a media fragment is removed from it.
     */
    public String whole(String id) {
        int hash = id.indexOf('#');
        return hash > 0
                        && (this == TARGET
                                || !MediaFragments.regions(id.substring(hash)).isEmpty())
                ? id.substring(0, hash)
                : id;
    }
}
