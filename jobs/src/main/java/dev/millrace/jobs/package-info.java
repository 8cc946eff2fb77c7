/** The Spring configuration of this module. */
@NullMarked
package dev.millrace.jobs;

import org.jspecify.annotations.NullMarked;
