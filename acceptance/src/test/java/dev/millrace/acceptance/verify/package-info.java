/** Finding and repairing inconsistencies with {@code millrace verify}. */
package dev.millrace.acceptance.verify;
