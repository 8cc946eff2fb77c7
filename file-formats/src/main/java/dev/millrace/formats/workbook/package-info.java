/** Reads the sheets of xlsx, xls and ODS workbooks as grids of cells. */
@NullMarked
package dev.millrace.formats.workbook;

import org.jspecify.annotations.NullMarked;
