/** Cursors over a feed, and the two kinds of feed: a dataset's own changes, and a store's merged subjects. */
@NullMarked
package dev.millrace.sync.feed;

import org.jspecify.annotations.NullMarked;
