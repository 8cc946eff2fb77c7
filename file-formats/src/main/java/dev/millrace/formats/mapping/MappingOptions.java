package dev.millrace.formats.mapping;

import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * How rows become entities.
 *
 * @param id the template of the id, or the name of its column; null for the column {@code id}
 * @param references columns that become references, with their URI templates
 * @param titles columns that are copied to the title
 * @param types columns with their types: number, date, boolean, text or json
 * @param splits columns that become lists, with their separators
 * @param nulls cell values that mean "no value"
 * @param decimalMark null to infer it from the cells
 * @param dateOrder null to infer it from the cells
 * @param firstYear the earliest year that two digits stand for; null to refuse such years
 */
public record MappingOptions(
        @Nullable String id,
        List<ColumnSetting> references,
        List<String> titles,
        List<ColumnSetting> types,
        List<ColumnSetting> splits,
        Set<String> nulls,
        @Nullable DecimalMark decimalMark,
        @Nullable DateOrder dateOrder,
        @Nullable Integer firstYear) {
    public MappingOptions {
        if (firstYear != null && (firstYear < 1000 || firstYear > 9900)) {
            throw Problem.invalid("--first-year takes a year of four digits, such as 1950");
        }
    }

    /** The same options, with every column's name and every template passed through a function. */
    public MappingOptions withNames(UnaryOperator<String> rename) {
        UnaryOperator<List<ColumnSetting>> columns = settings -> settings.stream()
                .map(setting -> new ColumnSetting(rename.apply(setting.column()), rename.apply(setting.value())))
                .toList();
        return new MappingOptions(
                id == null ? null : rename.apply(id),
                columns.apply(references),
                titles.stream().map(rename).toList(),
                columns.apply(types),
                columns.apply(splits),
                nulls,
                decimalMark,
                dateOrder,
                firstYear);
    }

    public MappingOptions withId(String template) {
        return new MappingOptions(
                template, references, titles, types, splits, nulls, decimalMark, dateOrder, firstYear);
    }

    /** Whether an option is set that applies only to rows, and not to files that already hold entities or triples. */
    public boolean requiresRows() {
        return id != null || !references.isEmpty() || !types.isEmpty() || !splits.isEmpty() || !nulls.isEmpty();
    }
}
