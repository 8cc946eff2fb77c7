/** The one entity model behind every protocol, with its merge and sameAs rules. */
@NullMarked
package dev.millrace.schemas.entity;

import org.jspecify.annotations.NullMarked;
