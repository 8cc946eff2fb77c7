/** The set-up of Jena and of the JSON-LD processor that the importer and the protocols share. */
@NullMarked
package dev.millrace.formats.rdf;

import org.jspecify.annotations.NullMarked;
