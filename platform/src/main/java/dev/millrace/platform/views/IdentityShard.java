package dev.millrace.platform.views;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.platform.cluster.RemoteMethod;
import dev.millrace.platform.cluster.RemoteService;
import dev.millrace.schemas.stored.Links;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The sameAs links of the stores in one partition of the links topic. */
@RemoteService("IdentityShard")
public interface IdentityShard {
    /**
     * For each id, the targets of its sameAs links in the order of its parts, and then optionally the sources of links to it.
     * It stops soon after it has found more than {@code limit} ids.
     */
    @RemoteMethod("neighbours")
    List<List<String>> neighbours(ShardScope within, List<String> ids, boolean incomingToo, int limit);

    /** A part's outgoing links. The digest is the SHA-256 of {@link Links#value}. */
    record LinkDigest(
            @JsonProperty("dataset") long dataset,
            @JsonProperty("id") String id,
            @JsonProperty("digest") byte[] digest) {}

    /** {@code next} is where the following page starts, or null at the end. A page before the end may be empty. */
    record LinkPage(
            @JsonProperty("items") List<LinkDigest> items,
            @JsonProperty("next") byte @Nullable [] next) {}

    /** The parts that have links, by id and then by dataset. {@code from} is empty for the first page. */
    @RemoteMethod("linkDigests")
    LinkPage linkDigests(ShardScope within, byte[] from, int limit);

    /** {@code next} is as in {@link LinkPage}. */
    record SourcePage(
            @JsonProperty("ids") List<String> ids,
            @JsonProperty("next") byte @Nullable [] next) {}

    /** The sources of the links to an id, in any order. {@code from} is empty for the first page. */
    @RemoteMethod("sources")
    SourcePage sources(ShardScope within, String target, byte[] from, int limit);

    /** A part's outgoing links. */
    record PartLinks(
            @JsonProperty("dataset") long dataset,
            @JsonProperty("id") String id,
            @JsonProperty("targets") List<String> targets) {}

    /** {@code next} is as in {@link LinkPage}. */
    record PartLinksPage(
            @JsonProperty("items") List<PartLinks> items,
            @JsonProperty("next") byte @Nullable [] next) {}

    /** Like {@link #linkDigests}, with the links themselves. */
    @RemoteMethod("links")
    PartLinksPage links(ShardScope within, byte[] from, int limit);
}
