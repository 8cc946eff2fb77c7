/** Optional limits on how much each client may ask of a node. */
package dev.millrace.web.quota;
