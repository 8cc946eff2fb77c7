/** {@code millrace export}: a dataset as a file. */
@NullMarked
package dev.millrace.app.exporting;

import org.jspecify.annotations.NullMarked;
