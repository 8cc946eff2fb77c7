/** The Web Annotation face and its services. */
@NullMarked
package dev.millrace.annotations;

import org.jspecify.annotations.NullMarked;
