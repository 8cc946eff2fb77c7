/** Authentication, grants, TLS and monitoring. */
package dev.millrace.acceptance.security;
