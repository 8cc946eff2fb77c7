package dev.millrace.platform.catalogue;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.platform.cluster.RemoteMethod;
import dev.millrace.platform.cluster.RemoteService;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The catalogue's one fenced writer. */
@RemoteService("CatalogueLog")
public interface CatalogueLog {
    /** One key with its JSON, or null to remove it. */
    record CatalogueEntry(
            @JsonProperty("key") String key,
            @JsonProperty("value") byte @Nullable [] value) {}

    /** Whether the entries were written, and the offset up to which the catalogue must now be read. */
    record AppendResult(
            @JsonProperty("written") boolean written,
            @JsonProperty("end") long end) {}

    /**
     * Writes the entries in one transaction, unless the topic has records beyond the position that they are based on.
     */
    @RemoteMethod("append")
    AppendResult append(long position, List<CatalogueEntry> entries);
}
