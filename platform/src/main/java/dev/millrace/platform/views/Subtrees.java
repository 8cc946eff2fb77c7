package dev.millrace.platform.views;

import java.util.ArrayList;
import java.util.List;

/** The ids for which the views keep counts by URL prefix, so that a container's state is known without listing it. */
public final class Subtrees {
    /** The path below which the hub serves resources. */
    public static final String PATH = "/ldp/";

    private static final int MOST_LEVELS = 40;

    private Subtrees() {}

    /** Whether an id has the form of a resource's URL, at any address that the hub has or had. */
    public static boolean covers(String id) {
        return id.contains(PATH) && id.startsWith("http");
    }

    /** The prefixes that an id is counted under, shortest first. Each ends with a slash, and the id may be one of them. */
    public static List<String> of(String id) {
        if (!covers(id)) {
            return List.of();
        }
        List<String> prefixes = new ArrayList<>();
        int slash = id.indexOf('/', id.indexOf(PATH) + PATH.length());
        for (; slash >= 0 && prefixes.size() < MOST_LEVELS; slash = id.indexOf('/', slash + 1)) {
            prefixes.add(id.substring(0, slash + 1));
        }
        return prefixes;
    }
}
