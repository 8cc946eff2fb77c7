package dev.millrace.client;

import java.util.List;

/**
 * Changes in the order of the feed.
 *
 * @param reset whether the feed has started again, because its dataset was replaced or restored: drop what came before
 * @param token continues after these changes
 */
public record FeedPage(List<StoredEntity> changes, boolean reset, String token) {}
