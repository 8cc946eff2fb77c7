/** The Spring configuration of this module. */
@NullMarked
package dev.millrace.web;

import org.jspecify.annotations.NullMarked;
