/** What one shard of the views can be asked, on this node or another. */
@NullMarked
package dev.millrace.platform.views;

import org.jspecify.annotations.NullMarked;
