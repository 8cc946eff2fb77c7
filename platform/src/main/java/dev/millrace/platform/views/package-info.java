/** The contracts of the views: the reads of one shard, on this node or another, and what protocols may index. */
@NullMarked
package dev.millrace.platform.views;

import org.jspecify.annotations.NullMarked;
