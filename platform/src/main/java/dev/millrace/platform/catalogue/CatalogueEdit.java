package dev.millrace.platform.catalogue;

import dev.millrace.schemas.json.Json;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Changes to the catalogue that are written atomically. Reads do not see them until then. */
public final class CatalogueEdit {
    private final Map<String, CatalogueLog.CatalogueEntry> entries = new LinkedHashMap<>();

    public void put(String kind, String name, Json.Obj value) {
        entries.put(kind + "/" + name, new CatalogueLog.CatalogueEntry(kind + "/" + name, value.bytes()));
    }

    public void remove(String kind, String name) {
        entries.put(kind + "/" + name, new CatalogueLog.CatalogueEntry(kind + "/" + name, null));
    }

    public Store put(Store store) {
        put(Store.KIND, Long.toString(store.id()), store.write());
        return store;
    }

    public Dataset put(Dataset dataset) {
        put(Dataset.KIND, Long.toString(dataset.id()), dataset.write());
        return dataset;
    }

    public List<CatalogueLog.CatalogueEntry> entries() {
        return List.copyOf(entries.values());
    }
}
