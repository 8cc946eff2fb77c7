package dev.millrace.formats.importing;

import dev.millrace.formats.mapping.MappingOptions;
import org.jspecify.annotations.Nullable;

/**
 * Everything that a user can choose about how a file becomes entities.
 *
 * @param repeatedIds null for the format's default: versions in JSON Lines, and otherwise stop
 */
public record ImportOptions(
        ReadOptions read, MappingOptions mapping, @Nullable RepeatedIdPolicy repeatedIds, EmptyIdPolicy emptyIds) {}
