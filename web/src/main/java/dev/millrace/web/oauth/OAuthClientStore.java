package dev.millrace.web.oauth;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.schemas.json.Json;
import dev.millrace.web.quota.QuotaStore;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The clients and access control lists in the catalogue. A list needs no client, as it may be for an outside subject. */
public final class OAuthClientStore {
    private static final String CLIENT = "client";
    private static final String ACL = "acl";

    private final Catalogue catalogue;

    public OAuthClientStore(Catalogue catalogue) {
        this.catalogue = catalogue;
    }

    long revision() {
        return catalogue.revision();
    }

    @Nullable
    OAuthClient find(String id) {
        Json.Obj json = catalogue.get(CLIENT, id);
        return json == null ? null : OAuthClient.read(id, json);
    }

    List<OAuthClient> all() {
        return catalogue.list(CLIENT).entrySet().stream()
                .map(entry -> OAuthClient.read(entry.getKey(), entry.getValue()))
                .toList();
    }

    /** {@code change} is given the client as it is, or null. */
    void put(String id, Function<@Nullable OAuthClient, OAuthClient> change) {
        catalogue.change(edit -> {
            OAuthClient old = find(id);
            OAuthClient changed = change.apply(old);
            if (!changed.equals(old)) {
                edit.put(CLIENT, id, changed.write());
            }
        });
    }

    void delete(String id) {
        catalogue.change(edit -> {
            edit.remove(CLIENT, id);
            edit.remove(QuotaStore.CATALOGUE_KIND, id);
            edit.remove(ACL, id);
        });
    }

    List<Grant> grants(String id) {
        Json.Obj json = catalogue.get(ACL, id);
        return json == null
                ? List.of()
                : json.array("grants").stream().map(Grant::read).toList();
    }

    void grant(String id, List<Grant> grants) {
        catalogue.change(edit -> {
            if (grants.isEmpty()) {
                edit.remove(ACL, id);
            } else {
                edit.put(
                        ACL,
                        id,
                        Json.object("grants", grants.stream().map(Grant::write).toList()));
            }
        });
    }
}
