package dev.millrace.app.importing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.formats.importing.EmptyIdPolicy;
import dev.millrace.formats.importing.ImportFormat;
import dev.millrace.formats.importing.ImportOptions;
import dev.millrace.formats.importing.ReadOptions;
import dev.millrace.formats.importing.RepeatedIdPolicy;
import dev.millrace.formats.mapping.ColumnSetting;
import dev.millrace.formats.mapping.DateOrder;
import dev.millrace.formats.mapping.DecimalMark;
import dev.millrace.formats.mapping.MappingOptions;
import dev.millrace.formats.table.TableOptions;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class ImportFlagsTest {
    private static <T> T parse(T flags, String arguments) {
        new CommandLine(flags).setCaseInsensitiveEnumValuesAllowed(true).parseArgs(arguments.split(" "));
        return flags;
    }

    @Test
    void everyFlagReachesItsOption() {
        ReadOptions read = parse(
                        new ImportReadFlags(),
                        "--format tsv --encoding utf-8 --delimiter ; --no-quotes --columns a,b --header-line 2"
                                + " --skip-lines 3,4 --sheet S --records r --base urn:b --context u=f --header-rows 2 --keep-lines 5 --ditto --member m --metadata d --no-metadata")
                .toOptions(null);
        ImportOptions options = parse(
                        new ImportMappingFlags(),
                        "--id i --ref a=x/{} --title t --type b=date --split c=| --null n/a --decimal comma"
                                + " --date-order mdy --repeated-ids last --empty-ids skip --first-year 1950")
                .toOptions(read);

        TableOptions table =
                new TableOptions(";", true, List.of("a", "b"), 2, 2, Set.of(3L, 4L), Set.of(5L), true, false, "S");
        assertThat(read)
                .isEqualTo(new ReadOptions(
                        ImportFormat.TSV,
                        UTF_8,
                        table,
                        "r",
                        URI.create("urn:b"),
                        List.of("u=f"),
                        "m",
                        Path.of("d"),
                        true));
        MappingOptions mapping = new MappingOptions(
                "i",
                List.of(new ColumnSetting("a", "x/{}")),
                List.of("t"),
                List.of(new ColumnSetting("b", "date")),
                List.of(new ColumnSetting("c", "|")),
                Set.of("n/a"),
                DecimalMark.COMMA,
                DateOrder.MDY,
                1950);
        assertThat(options).isEqualTo(new ImportOptions(read, mapping, RepeatedIdPolicy.LAST, EmptyIdPolicy.SKIP));
    }
}
