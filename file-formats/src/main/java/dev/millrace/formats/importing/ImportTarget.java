package dev.millrace.formats.importing;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;

/**
 * Where imported entities go.
 *
 * @param namespace the prefix of property names and of relative ids
 * @param limits the limits that each entity must keep. The size of the whole file is not limited.
 */
public record ImportTarget(String namespace, String dataset, Limits limits) {
    public ImportTarget {
        if (!namespace.matches("[A-Za-z][A-Za-z0-9+.-]*:[^\\s<>\"{}|^`\\\\]*[/#:]")) {
            throw Problem.invalid(
                    "--namespace must be an absolute URI that ends with / or #, not " + Problem.quote(namespace));
        }
        limits = new Limits(
                Long.MAX_VALUE, limits.entityBytes(), limits.nesting(), limits.uriBytes(), Integer.MAX_VALUE);
    }
}
