package dev.millrace.ldp.resource;

import dev.millrace.platform.views.Indexer;
import java.util.ArrayList;
import java.util.List;

/** Counts LDP resources by container, so that a container's state is known without listing it. */
public final class LdpIndexer implements Indexer {
    /** The path below which the hub serves resources. */
    public static final String PATH = "/ldp/";

    private static final int MAX_DEPTH = 40;

    @Override
    public List<String> countedPrefixes(String id) {
        return containerUrls(id);
    }

    /** The URLs of the containers above a resource, outermost first. For a container the last is its own. */
    public static List<String> containerUrls(String id) {
        if (!isResourceUrl(id)) {
            return List.of();
        }
        List<String> urls = new ArrayList<>();
        int slash = id.indexOf('/', id.indexOf(PATH) + PATH.length());
        for (; slash >= 0 && urls.size() < MAX_DEPTH; slash = id.indexOf('/', slash + 1)) {
            urls.add(id.substring(0, slash + 1));
        }
        return urls;
    }

    /** Accepts any host, because stored ids keep the public URL that the hub had when they were written. */
    private static boolean isResourceUrl(String id) {
        return id.contains(PATH) && id.startsWith("http");
    }
}
