/** The Linked Data Platform and the Terse JSON-LD API: each dataset as a tree of containers and resources. */
@NullMarked
package dev.millrace.ldp;

import org.jspecify.annotations.NullMarked;
