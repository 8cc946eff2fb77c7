/** Rules on the code's structure. They need no jar, so they run with the unit tests. */
package dev.millrace.acceptance.architecture;
