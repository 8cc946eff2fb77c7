package dev.millrace.platform.catalogue;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;

/**
 * A collection of datasets with one writer.
 *
 * @param entity the store's description
 * @param deleting whether it has been deleted, and only its cleanup remains
 */
public record Store(long id, String name, Entity entity, boolean deleting) {
    /** The store of the Universal Data API's plain routes, which always exists. */
    public static final String DEFAULT = "default";

    static final String KIND = "store";

    /** The namespace of bare names where a context declares none. */
    public String defaultNamespace() {
        return namespace(name);
    }

    public static String namespace(String store) {
        return "http://millrace.internal/" + CatalogueNames.encodePathSegment(store) + "/";
    }

    public Store withEntity(Entity changed) {
        return new Store(id, name, changed, deleting);
    }

    public Store deleted() {
        return new Store(id, name, entity, true);
    }

    Json.Obj write() {
        return Json.object("id", id, "name", name, "entity", CatalogueEntities.write(entity), "deleting", deleting);
    }

    static Store read(Json.Obj json) {
        return new Store(
                json.integer("id", 0),
                json.requiredText("name"),
                CatalogueEntities.read(json),
                json.flag("deleting", false));
    }
}
