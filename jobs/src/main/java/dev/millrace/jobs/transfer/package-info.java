/** The loop of one run: read a page, transform it, write it and save the position. */
@NullMarked
package dev.millrace.jobs.transfer;

import org.jspecify.annotations.NullMarked;
