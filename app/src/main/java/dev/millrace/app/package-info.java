/** The command line's entry point. Everything in this module is internal to Millrace. */
@NullMarked
package dev.millrace.app;

import org.jspecify.annotations.NullMarked;
