/** Checks the hub's promises under random faults and power loss. */
package dev.millrace.acceptance.promises;
