package dev.millrace.formats.importing;

import static dev.millrace.formats.importing.TestImport.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables as people lay them out. In the samples a slash ends a line. */
class TableLayoutTest {
    private static TestImport csv(String lines, String... flags) {
        return TestImport.of("csv", lines.replace('/', '\n'), flags);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "code,2023,,2024,/,plan,actual,plan,actual",
                ",2023,,2024,/code,plan,actual,plan,actual",
                "code,2023,2023,2024,2024/,plan,actual,plan,actual",
                "Budget,,,,//code,2023,,2024,/code,plan,actual,plan,actual"
            })
    void aHeaderInTwoRowsIsJoined(String header) {
        for (String id : List.of("code", "{#}")) {
            TestImport imported = csv(header + "/A,1,2,3,4/B,5,6,7,8", "--id", id);
            assertThat(imported.lines())
                    .hasSize(2)
                    .first()
                    .asString()
                    .endsWith("{2023_actual: '2', 2023_plan: '1', 2024_actual: '4', 2024_plan: '3', code: 'A'}");
            assertThat(imported.notes()).anyMatch(note -> note.contains("are one header"));
        }
    }

    @Test
    void aHeaderMayHaveThreeRowsYearsBelowItsGroupsOrRowsThatAnOptionCounts() {
        assertThat(csv("id,2023,,,/,H1,,H2,/,in,out,in,out/a,1,2,3,4").lines())
                .containsExactly(
                        "<d/a> {2023_h1_in: '1', 2023_h1_out: '2', 2023_h2_in: '3', 2023_h2_out: '4', id: 'a'}");
        assertThat(csv("id,People,/,2023,2024/a,5,6").lines())
                .containsExactly("<d/a> {id: 'a', people_2023: '5', people_2024: '6'}");
        assertThat(csv("id,weight/,kg/a,5", "--header-rows", "2").lines())
                .containsExactly("<d/a> {id: 'a', weight_kg: '5'}");
        assertThat(csv("id,v,/1,a,x/2,b,y").lines()).hasSize(2);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Source: invented,,",
                "Source: invented",
                "/Provisional figures,,/Do not quote,,",
                "* estimated,,",
                "/Source:,Us,",
                "Source: A, 2024, table 3",
                "(2 rows)",
                "# end"
            })
    void aNoteBelowTheDataIsLeftOutWithANote(String footer) {
        TestImport imported = csv("id,name,n/1,Aby,5/2,Beby,6/" + footer);
        assertThat(imported.lines()).hasSize(2);
        assertThat(imported.notes()).singleElement().asString().contains("left out", "--keep-lines");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            id,v,w/a,5,1/b,6,1/Total,11,2//Source: us,, | 4
            id,v,w/a,5,1/b,6,1/Subtotal,11,2/c,1,1/d,2,1/Grand total,14,4 | 4,7
            id,v,w/a,5,1/b,6,1/North total,11,2 | 4
            id,v,w/a,5,1/b,6,1/,11,2 | 4
            id,v,w/1,x,y/Northern region,,/2,x,y | 3
            id,v,w/a,x,y/b,x,y/These are not final.,, | 4
            """)
    void totalsAndHeadingsAreRefusedWithFlagsThatWork(String table, String lines) {
        assertThat(refusal(() -> csv(table, "--id", "{#}")))
                .contains("--skip-lines " + lines + " ", "--keep-lines " + lines + " ");
        assertThat(csv(table, "--id", "{#}", "--keep-lines", lines).lines().size()
                        - csv(table, "--id", "{#}", "--skip-lines", lines)
                                .lines()
                                .size())
                .isEqualTo(lines.split(",").length);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "id,v,w/London,5,1/Paris,6,1/New York,,",
                "id,v,w/Shell,5,1/BP,6,1/Total Energies,7,1",
                "id,v,w/1,x,y/2,x,y/3,,",
                "id,v,w/a,1,2//b,3,4//c,,",
                "id,v,w/Source,1,2/Notes,3,4/Note,5,6",
                "id,v,w/Male,5,1/Total,9,3/Female,4,2"
            })
    void aRecordThatIsOnlySparseOrOddlyNamedIsKept(String table) {
        assertThat(csv(table).lines()).hasSize(3);
    }

    @Test
    void aTableWithNoHeaderIsRefusedUnlessItsFirstRowDiffersFromTheRest() {
        for (String table : List.of(
                "Aby,1,2/Beby,4,5", "Aby,2024-01-31,x/Beby,2024-02-01,y", "Aby,1999,x/Beby,2001,y", "Aby,1,2")) {
            assertThat(refusal(() -> csv(table, "--id", "{#}"))).contains("--columns c1,c2,c3", "--header-line 1");
            assertThat(csv(table, "--id", "{#}", "--columns", "c1,c2,c3").lines())
                    .hasSize(table.split("/").length);
        }
        assertThat(csv("land,2023,2024/NO,5,6", "--id", "{#}").lines())
                .containsExactly("<d/1> {2023: '5', 2024: '6', land: 'NO'}");
    }

    @Test
    void aRowOfCountlessCellsIsRefused() {
        assertThat(refusal(() -> csv("id,v/1" + ",".repeat(100_000)))).contains("line 2 has more than");
    }

    @Test
    void rowsThatGiveNoEntityAreAnError() {
        assertThat(refusal(() -> csv("id,v/,1/,2", "--empty-ids", "skip"))).contains("none gives an entity");
        assertThat(refusal(() -> csv("a,b/c,d/id,v"))).contains("none gives an entity", "--header-line");
        assertThat(csv("id,v/").lines()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {",", ";", "\t"})
    void dittoMarksSwallowNoRow(String delimiter) {
        String table = "id,unit,to/1,kg,\"Aby\"/2,\",\"/3,\",x/4,m,\"/5,m,\"/line\"".replace(",", delimiter);
        assertThat(csv(table).lines())
                .hasSize(5)
                .contains("<d/3> {id: '3', to: 'x', unit: '''}", "<d/5> {id: '5', to: 'line', unit: 'm'}");
        assertThat(csv(table).notes()).singleElement().asString().contains("line 3", "--ditto");
        assertThat(csv(table, "--ditto").lines())
                .contains("<d/2> {id: '2', to: 'Aby', unit: 'kg'}", "<d/4> {id: '4', to: 'x', unit: 'm'}");
    }

    @Test
    void strayQuotationMarksInTwoRowsOfTabsDoNotJoinThem() {
        assertThat(csv("id\tv\tn/1\t\"open\t5/2\tdisk 5\"\t6").lines()).hasSize(2);
    }

    @Test
    void marksThatForceTextAreRemoved() {
        assertThat(csv("id,a,b,c/=\"007\",'0042,\"=\"\"1-2\"\"\",'90s").lines())
                .containsExactly("<d/007> {a: '0042', b: '1-2', c: ''90s', id: '007'}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            number | $1,234.50;-$5;($20.00);$-1 | 1234.50;-5;-20.00;-1
            number | 1.234,50 €;20,- € | 1234.50;20
            number | NOK 1 000;5 NOK | 1000;5
            number | 20,-;20.-;20,–;1.299,-;1.299.-;-5,--;20-;7,— € | 20;20;20;1299;1299;-5;-20;7
            number | 19.90,- | is not a number
            date | 01.02.2024;1/31/2024 | can be read two ways
            date | 01.02.2024;1/31/2024;31.1.2024;1/2/2024 | 2024-02-01;2024-01-31;2024-01-31;2024-01-02
            number | 12.5%;-3 % | 0.125;-0.03
            number | $5;€5 | cells above are in $
            number | 5 PCS | is not a number
            date | 2024-01;2/2024;Mar 2024;2024M04;2024 | 2024-01;2024-02;2024-03;2024-04;2024
            date | 31/01/49;1/2/50;3-Feb-24;Jan-24 | 2049-01-31;1950-02-01;2024-02-03;2024-01
            date | 24-01-31 | --date-order ymd
            date | 2024-13 | is not a date
            """)
    void moneySharesMonthsAndShortYearsAreReadOrRefused(String type, String cells, String expected) {
        Supplier<TestImport> reading = () -> TestImport.of(
                "tsv",
                "v\tw\n" + cells.replace(";", "\tx\n") + "\tx",
                "--id",
                "{#}",
                "--type",
                "v=" + type,
                "--first-year",
                "1950");
        if (expected.contains(" ")) {
            assertThat(refusal(reading)).contains(expected);
        } else {
            assertThat(reading.get().lines().stream().map(line -> line.replaceAll(".*v: ([^ ,]*).*", "$1")))
                    .containsExactly(expected.split(";"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"/id,max,min", "c,1,2/Max,ID,Min", "/id,max,mean", "c,1,2/id,low,high", "/code,low,high"})
    void aSecondTableIsRefusedByLine(String between) {
        String table = "id,min,max/a,1,2/b,3,4/" + between + "/d,6,5";
        assertThat(refusal(() -> csv(table))).contains("line 5 ", "second table", "--keep-lines 5");
        assertThat(csv(table, "--keep-lines", "5").lines()).anyMatch(line -> line.startsWith("<d/d>"));
    }

    @Test
    void aRemarkWhoseCommasMatchTheWidthIsNoRecord() {
        for (String table : List.of(
                "id,a,b/1,x,y/# checked by Ann, Bob, May/2,x,y",
                "id,n,v/a,x,1/b,y,2/* provisional, see notes, page 2")) {
            assertThat(csv(table).lines()).hasSize(2);
            assertThat(csv(table).notes()).singleElement().asString().contains("left out", "--keep-lines");
        }
        assertThat(refusal(() -> csv("id,a,b/p,x,y/# by Ann, Bob, May/q,x,y"))).contains("--skip-lines 3 ");
        assertThat(csv("id,n,v/a,x,1/b,y,2/# of cars,z,3/#fff,z,4/* New York,z,5/c,x,6")
                        .lines())
                .hasSize(6);
    }

    @Test
    void aPlaceholderAboveNumbersIsNoHeader() {
        for (String none : List.of("NA", "-", "null")) {
            assertThat(refusal(() -> csv("Oslo," + none + "/Bergen,3/X,4", "--id", "{#}")))
                    .contains("no header");
        }
    }

    @Test
    void aDittoMarkDoesNotReachPastAnEmptyCell() {
        for (String row : List.of("2,2,", "2,2")) {
            assertThat(refusal(() -> csv("id,a,b/1,1,x/" + row + "/3,3,〃", "--ditto")))
                    .contains("line 4", "no value above");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"$1\t$3\t$2", "$2\t$1\t$3", "$2\t$3\t$1", "$3\t$1\t$2", "$3\t$2\t$1"})
    void dittoMarksMayBeInAnyColumn(String order) {
        String table = new String(TestImport.caseBytes("ditto.tsv"), StandardCharsets.UTF_8)
                .replaceAll("(.*)\t(.*)\t(.*)", order);
        assertThat(TestImport.of("tsv", table).lines())
                .isEqualTo(TestImport.ofCase("ditto.tsv").lines());
        assertThat(TestImport.of("tsv", table, "--ditto").lines())
                .isEqualTo(TestImport.ofCase("ditto.tsv", "--ditto").lines());
    }
}
