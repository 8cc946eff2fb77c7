/** Backup and restore. */
package dev.millrace.acceptance.backup;
