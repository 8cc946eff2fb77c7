/** Upgrades from the last release. */
package dev.millrace.acceptance.release;
