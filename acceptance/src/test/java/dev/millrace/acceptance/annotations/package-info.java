/** The Web Annotation Protocol, and the services around it. */
package dev.millrace.acceptance.annotations;
