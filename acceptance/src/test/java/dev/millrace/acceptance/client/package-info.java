/** The Java client and the command line, against a running hub. */
package dev.millrace.acceptance.client;
