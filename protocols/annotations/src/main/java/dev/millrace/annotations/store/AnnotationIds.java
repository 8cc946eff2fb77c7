package dev.millrace.annotations.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The ids and member names of the stored entities. None contains the hub's public URL, so that URL can change. */
public final class AnnotationIds {
    static final String STORE = "annotations";
    static final String ANNOTATIONS = "annotations";
    static final String GROUPS = "groups";

    private static final String BASE = Store.namespace(STORE);

    /** Followed by a container's path, which ends with a slash, or an annotation's. */
    public static final String RESOURCE = BASE + "w3c/";

    static final String USER = BASE + "users/";
    static final String GROUP = BASE + "groups/";

    static final String DOCUMENT = BASE + "terms/document";
    static final String POSITION = BASE + "terms/position";
    static final String REVISION = BASE + "terms/revision";
    static final String REVISED = BASE + "terms/revised";
    static final String OWNER = BASE + "terms/owner";
    static final String IN_GROUP = BASE + "terms/group";
    static final String LABEL = Vocabulary.RDFS + "label";

    private AnnotationIds() {}

    /** Percent-encodes a name for a path, or a value for a query. */
    public static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20").replace("%7E", "~");
    }

    /** The references in a member that start with {@code prefix}, without that prefix. */
    static List<String> names(Entity entity, String member, String prefix) {
        Value value = entity.get(member);
        List<String> names = new ArrayList<>();
        for (Value item : value == null ? List.<Value>of() : value.asList()) {
            if (item instanceof Value.Ref ref && ref.uri().startsWith(prefix)) {
                names.add(ref.uri().substring(prefix.length()));
            }
        }
        return names;
    }

    /** The id of the user who owns an entity, or null if nobody does. */
    static @Nullable String owner(Entity entity) {
        return names(entity, OWNER, USER).stream()
                .findFirst()
                .filter(id -> !id.isEmpty())
                .orElse(null);
    }

    static String label(Entity entity) {
        return entity.get(LABEL) instanceof Value.Text text ? text.text() : "";
    }
}
