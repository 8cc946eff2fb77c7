/** The Linked Data Platform and the Terse API. */
package dev.millrace.acceptance.ldp;
