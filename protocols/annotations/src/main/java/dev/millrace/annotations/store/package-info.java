/** Containers, annotations, users and groups as entities, and their index. */
@NullMarked
package dev.millrace.annotations.store;

import org.jspecify.annotations.NullMarked;
