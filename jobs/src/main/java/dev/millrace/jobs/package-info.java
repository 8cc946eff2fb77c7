/** Jobs move entities from a source through a transform to a sink. This package has the Spring configuration. */
@NullMarked
package dev.millrace.jobs;

import org.jspecify.annotations.NullMarked;
