/** Checks that the journal, the links, the writers' indexes and the views agree with the dataset topics, and repairs them. */
@NullMarked
package dev.millrace.admin.verify;

import org.jspecify.annotations.NullMarked;
