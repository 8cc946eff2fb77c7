package dev.millrace.app.importing;

import dev.millrace.formats.importing.EmptyIdPolicy;
import dev.millrace.formats.importing.ImportOptions;
import dev.millrace.formats.importing.ReadOptions;
import dev.millrace.formats.importing.RepeatedIdPolicy;
import dev.millrace.formats.mapping.ColumnSetting;
import dev.millrace.formats.mapping.DateOrder;
import dev.millrace.formats.mapping.DecimalMark;
import dev.millrace.formats.mapping.MappingOptions;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of {@code millrace import} that say how rows become entities. */
final class ImportMappingFlags {
    @Option(
            names = "--id",
            order = 10,
            paramLabel = "TEMPLATE",
            description =
                    "Makes ids from columns, as in 'https://example.org/country/{code}'. {#} is the row's number. Default: the column id.")
    @Nullable
    String id;

    @Option(
            names = "--ref",
            order = 11,
            paramLabel = "COLUMN=TEMPLATE",
            description = "Makes a column a reference. {} is the column itself.")
    List<String> refs = new ArrayList<>();

    @Option(
            names = "--title",
            order = 12,
            paramLabel = "COLUMN",
            description = "Makes a column the title, which search finds.")
    List<String> titles = new ArrayList<>();

    @Option(
            names = "--type",
            order = 13,
            paramLabel = "COLUMN=TYPE",
            description = "number, date, boolean, text or json. Cells are text by default.")
    List<String> types = new ArrayList<>();

    @Option(names = "--split", order = 14, paramLabel = "COLUMN=SEPARATOR", description = "Makes a column a list.")
    List<String> splits = new ArrayList<>();

    @Option(
            names = "--null",
            order = 15,
            paramLabel = "TEXT",
            description = "A text that stands for no value, such as n/a.")
    Set<String> nulls = new HashSet<>();

    @Option(
            names = "--namespace",
            order = 16,
            paramLabel = "URI",
            description = "What comes before the names of columns. Default: the store's namespace.")
    @Nullable
    String namespace;

    @Option(
            names = "--decimal",
            order = 17,
            paramLabel = "point|comma",
            description = "The decimal mark, where a column leaves it open.")
    @Nullable
    DecimalMark decimal;

    @Option(
            names = "--date-order",
            order = 18,
            paramLabel = "dmy|mdy|ymd",
            description = "Whether the day or the month is first, where a column leaves it open.")
    @Nullable
    DateOrder dateOrder;

    @Option(
            names = "--repeated-ids",
            order = 19,
            paramLabel = "stop|first|last|versions",
            description = "What to do with rows of one id. Default: stop; for JSON Lines, versions.")
    @Nullable
    RepeatedIdPolicy repeatedIds;

    @Option(
            names = "--empty-ids",
            order = 20,
            paramLabel = "stop|skip",
            description = "What to do with rows that have no id. Default: stop.")
    EmptyIdPolicy emptyIds = EmptyIdPolicy.STOP;

    @Option(
            names = "--first-year",
            order = 21,
            paramLabel = "YEAR",
            description = "The earliest year that two digits stand for: with 1950, 49 is 2049.")
    @Nullable
    Integer firstYear;

    ImportOptions toOptions(ReadOptions read) {
        MappingOptions mapping = new MappingOptions(
                id,
                refs.stream().map(ColumnSetting::parseReference).toList(),
                titles,
                types.stream().map(ColumnSetting::parseType).toList(),
                splits.stream().map(ColumnSetting::parseSplit).toList(),
                nulls,
                decimal,
                dateOrder,
                firstYear);
        return new ImportOptions(read, mapping, repeatedIds, emptyIds);
    }
}
