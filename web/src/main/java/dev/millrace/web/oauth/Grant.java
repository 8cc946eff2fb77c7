package dev.millrace.web.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.PercentCoding;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One line of an access control list. Admin includes write, and write includes read, so a denial of read also denies the
 * other two.
 *
 * @param resource as it was written
 * @param store a name, or the start of names followed by {@code *}
 * @param dataset likewise
 */
record Grant(String resource, String store, String dataset, Action action, boolean deny) {
    static final Grant EVERYTHING = new Grant("/*", Caller.ALL, Caller.ALL, Action.ADMIN, false);

    private static final String NAME = "([^/*]+\\*?|\\*)";
    private static final Pattern RESOURCE =
            Pattern.compile("(?:/stores/" + NAME + ")?(?:/datasets(?:/" + NAME + "|(\\*)))?(?:/\\*)?");
    private static final Pattern SHORT_FORM = Pattern.compile("(deny:)?(read|write|admin):(/.*)");
    private static final Set<String> MEMBERS = Set.of("resource", "action", "deny");

    static Grant of(String resource, String action, boolean deny) {
        Matcher parts = RESOURCE.matcher(resource);
        if (resource.isEmpty() || !parts.matches()) {
            throw Problem.invalid("a grant is about whole datasets, so its resource is /datasets/NAME, "
                    + "/stores/STORE/datasets/NAME, /stores/STORE or /*, where a name may end in *, and not "
                    + Problem.quote(resource));
        }
        String store = parts.group(1) != null
                ? pattern("store", parts.group(1))
                : resource.equals("/*") ? Caller.ALL : Store.DEFAULT;
        String dataset = parts.group(2) != null ? pattern("dataset", parts.group(2)) : Caller.ALL;
        return new Grant(resource, store, dataset, action(action), deny);
    }

    /** From {@code {"Resource", "Action", "Deny"}}, in any case. Another member may be a misspelt denial, so it is refused. */
    static Grant read(Json json) {
        Json.Obj members = json.asObject("grant").lowerCased();
        for (Json.Member member : members.members()) {
            if (!MEMBERS.contains(member.name())) {
                throw Problem.invalid(
                        "a grant has 'Resource', 'Action' and 'Deny', not " + Problem.quote(member.name()));
            }
        }
        return of(members.requiredText("resource"), members.requiredText("action"), members.flag("deny", false));
    }

    /** From a word such as {@code read:/datasets/people} or {@code deny:write:/*}; null if it has another form. */
    static @Nullable Grant fromShortForm(String word) {
        Matcher parts = SHORT_FORM.matcher(word);
        return parts.matches() ? of(parts.group(3), parts.group(2), parts.group(1) != null) : null;
    }

    Json.Obj write() {
        return Json.object("Resource", resource, "Action", action.name().toLowerCase(Locale.ROOT), "Deny", deny);
    }

    /** Whether it allows the action on all that the names stand for. */
    boolean allows(Action wanted, String storeName, String datasetName) {
        return !deny && action.compareTo(wanted) >= 0 && covers(store, storeName) && covers(dataset, datasetName);
    }

    /** Whether it denies the action on any of what the names stand for. */
    boolean denies(Action wanted, String storeName, String datasetName) {
        return deny
                && action.compareTo(wanted) <= 0
                && (storeName.equals(Caller.ALL) || covers(store, storeName))
                && (datasetName.equals(Caller.ALL) || covers(dataset, datasetName));
    }

    boolean isAbout(String storeName) {
        return covers(store, storeName);
    }

    private static boolean covers(String pattern, String name) {
        return pattern.endsWith("*") ? name.regionMatches(0, pattern, 0, pattern.length() - 1) : pattern.equals(name);
    }

    /** No name holds a percent sign, so a name may be written plainly or as in a URL. */
    private static String pattern(String kind, String written) {
        boolean open = written.endsWith("*");
        String stem = open ? written.substring(0, written.length() - 1) : written;
        String name = PercentCoding.decode(
                new String(stem.getBytes(UTF_8), java.nio.charset.StandardCharsets.ISO_8859_1), false);
        CatalogueNames.check(kind, open ? name + "x" : name);
        return open ? name + "*" : name;
    }

    private static Action action(String name) {
        return switch (name.toLowerCase(Locale.ROOT)) {
            case "read" -> Action.READ;
            case "write" -> Action.WRITE;
            case "admin" -> Action.ADMIN;
            default -> throw Problem.invalid("a grant's action is read, write or admin, not " + Problem.quote(name));
        };
    }
}
