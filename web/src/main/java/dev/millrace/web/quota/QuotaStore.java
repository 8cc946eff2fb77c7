package dev.millrace.web.quota;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.schemas.json.Json;
import java.util.SortedMap;

/** The quotas of single clients, in the catalogue. Like a list of grants, a quota may be for an outside subject. */
public final class QuotaStore {
    public static final String CATALOGUE_KIND = "quota";

    private final Catalogue catalogue;

    public QuotaStore(Catalogue catalogue) {
        this.catalogue = catalogue;
    }

    public Quota find(String client) {
        Json.Obj json = catalogue.get(CATALOGUE_KIND, client);
        return json == null ? Quota.UNSET : Quota.read(json);
    }

    public SortedMap<String, Json.Obj> all() {
        return catalogue.list(CATALOGUE_KIND);
    }

    public void put(String client, Quota quota) {
        catalogue.change(edit -> {
            if (quota.equals(Quota.UNSET)) {
                edit.remove(CATALOGUE_KIND, client);
            } else {
                edit.put(CATALOGUE_KIND, client, quota.write());
            }
        });
    }
}
