/** The materialised views under very large entities and damaged state. */
package dev.millrace.acceptance.views;
