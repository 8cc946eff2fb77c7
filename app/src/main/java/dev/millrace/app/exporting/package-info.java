/** {@code millrace export}. The module {@code file-formats} writes the file. */
@NullMarked
package dev.millrace.app.exporting;

import org.jspecify.annotations.NullMarked;
