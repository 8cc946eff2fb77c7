/** Change feeds, live delivery, and jobs. Internal to Millrace. */
@NullMarked
package dev.millrace.sync;

import org.jspecify.annotations.NullMarked;
