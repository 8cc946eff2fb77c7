package dev.millrace.jobs.outbound;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The logins in the catalogue. Their names match in any case. */
public final class LoginRepository {
    public static final String CATALOGUE_KIND = "login";

    private final Catalogue catalogue;

    public LoginRepository(Catalogue catalogue) {
        this.catalogue = catalogue;
    }

    public List<Login> list() {
        return catalogue.list(CATALOGUE_KIND).values().stream()
                .map(LoginRepository::parseEntry)
                .toList();
    }

    public Login get(String name) {
        Login login = find(name);
        if (login == null) {
            throw Problem.notFound("there is no login " + Problem.quote(name));
        }
        return login;
    }

    public void save(String name, Json.Obj definition) {
        catalogue.change(edit -> edit.put(
                CATALOGUE_KIND,
                key(name),
                Login.parse(name, definition, find(name)).json(false)));
    }

    public void remove(String name) {
        catalogue.change(edit -> edit.remove(CATALOGUE_KIND, key(name)));
    }

    static String key(String name) {
        return name.toLowerCase(Locale.ROOT);
    }

    private @Nullable Login find(String name) {
        Json.Obj entry = catalogue.get(CATALOGUE_KIND, key(name));
        return entry == null ? null : parseEntry(entry);
    }

    private static Login parseEntry(Json.Obj entry) {
        return Login.parse(entry.requiredText("name"), entry, null);
    }
}
