package dev.millrace.client;

import java.util.List;

/**
 * Changes in feed order.
 *
 * @param reset whether the feed has restarted because its dataset was replaced or restored; discard all earlier changes
 * @param token the position after these changes
 */
public record FeedPage(List<StoredEntity> changes, boolean reset, String token) {}
