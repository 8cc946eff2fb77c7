/** {@code millrace import} and its flags. The module {@code file-formats} reads the file. */
@NullMarked
package dev.millrace.app.importing;

import org.jspecify.annotations.NullMarked;
