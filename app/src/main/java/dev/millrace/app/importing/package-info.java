/** {@code millrace import}: reads files as people save them, checks them whole, and then sends their entities. */
@NullMarked
package dev.millrace.app.importing;

import org.jspecify.annotations.NullMarked;
