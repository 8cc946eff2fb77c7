/** Reads the repeated elements of an XML document as rows. */
@NullMarked
package dev.millrace.formats.xml;

import org.jspecify.annotations.NullMarked;
