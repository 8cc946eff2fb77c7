/** The routes that import a file into a dataset, and export a dataset as a file. */
@NullMarked
package dev.millrace.files;

import org.jspecify.annotations.NullMarked;
