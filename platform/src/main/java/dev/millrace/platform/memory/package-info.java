/** The one budget against which requests, jobs and the views count the heap that they use. */
package dev.millrace.platform.memory;
