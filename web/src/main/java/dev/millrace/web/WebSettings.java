package dev.millrace.web;

import java.util.List;
import java.util.Set;

/**
 * Which web pages and host names may reach a node.
 *
 * @param corsOrigins in lower case; {@code *} is any
 * @param allowedHosts what a hub without authentication answers to, besides its own names
 * @param anyAddress whether such a hub also answers to any IP address
 */
public record WebSettings(Set<String> corsOrigins, List<String> allowedHosts, boolean anyAddress) {}
