/** Stores, datasets, namespaces and other metadata, kept in one topic and held in memory by every node. */
@NullMarked
package dev.millrace.platform.catalogue;

import org.jspecify.annotations.NullMarked;
