/** The subject store: every part and version, with indexes for listing, references and text. */
@NullMarked
package dev.millrace.processor.subject;

import org.jspecify.annotations.NullMarked;
