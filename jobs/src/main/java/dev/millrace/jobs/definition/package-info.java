/** Job definitions: parsing them with the registered types, and keeping them in the catalogue. */
@NullMarked
package dev.millrace.jobs.definition;

import org.jspecify.annotations.NullMarked;
