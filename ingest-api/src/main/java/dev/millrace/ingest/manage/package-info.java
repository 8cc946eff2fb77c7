/** Creating, changing and deleting stores and datasets, and the node registry. */
@NullMarked
package dev.millrace.ingest.manage;

import org.jspecify.annotations.NullMarked;
