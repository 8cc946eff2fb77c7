/** What a feed holds between two tokens: a dataset's own changes, or merged subjects. */
@NullMarked
package dev.millrace.sync.feed;

import org.jspecify.annotations.NullMarked;
