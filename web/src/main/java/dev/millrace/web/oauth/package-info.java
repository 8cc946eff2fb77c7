/** OAuth 2: the hub's clients and their grants, the token endpoint, and the verification of tokens. */
@NullMarked
package dev.millrace.web.oauth;

import org.jspecify.annotations.NullMarked;
