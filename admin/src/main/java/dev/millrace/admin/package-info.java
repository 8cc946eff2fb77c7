/** Backup, restore and verification. */
@NullMarked
package dev.millrace.admin;

import org.jspecify.annotations.NullMarked;
