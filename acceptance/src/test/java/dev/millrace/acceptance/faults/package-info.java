/** One test for each fault that once broke a promise. Each fails on the first release. */
package dev.millrace.acceptance.faults;
