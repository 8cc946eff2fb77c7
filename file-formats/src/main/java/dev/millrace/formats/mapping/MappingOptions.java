package dev.millrace.formats.mapping;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How rows become entities.
 *
 * @param id the template of the id, or the name of its column; null for the column {@code id}
 * @param references columns that become references, with their URI templates
 * @param titles columns that are copied to the title
 * @param types columns with their types: number, date, boolean or text
 * @param splits columns that become lists, with their separators
 * @param nulls cell values that mean "no value"
 * @param decimalMark null to infer it from the cells
 * @param dateOrder null to infer it from the cells
 */
public record MappingOptions(
        @Nullable String id,
        List<ColumnSetting> references,
        List<String> titles,
        List<ColumnSetting> types,
        List<ColumnSetting> splits,
        Set<String> nulls,
        @Nullable DecimalMark decimalMark,
        @Nullable DateOrder dateOrder) {
    /** Whether an option is set that applies only to rows, and not to files that already hold entities or triples. */
    public boolean requiresRows() {
        return id != null || !references.isEmpty() || !types.isEmpty() || !splits.isEmpty() || !nulls.isEmpty();
    }
}
