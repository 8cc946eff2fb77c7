/** The infrastructure that every role uses. All classes below this package are internal to Millrace. */
@NullMarked
package dev.millrace.platform;

import org.jspecify.annotations.NullMarked;
