/** What every role stands on. All classes below this package are internal to Millrace. */
@NullMarked
package dev.millrace.platform;

import org.jspecify.annotations.NullMarked;
