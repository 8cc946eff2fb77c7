/** Graphs: reading, writing and patching them, and their form as entities. */
@NullMarked
package dev.millrace.ldp.rdf;

import org.jspecify.annotations.NullMarked;
