/**
 * Turns a file into entities: detects its format, validates all of it, and then streams the entities. {@link
 * dev.millrace.formats.importing.FileImporter} is the entry point.
 */
@NullMarked
package dev.millrace.formats.importing;

import org.jspecify.annotations.NullMarked;
