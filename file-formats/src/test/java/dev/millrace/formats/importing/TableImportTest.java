package dev.millrace.formats.importing;

import static dev.millrace.formats.importing.TestImport.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class TableImportTest {
    private static final String CLEAN = "id,full_name,land\n007,Åse Müller,NA\n12345678901234567890,José,NO\n";
    private static final List<String> EXPECTED = List.of(
            "<d/007> {full_name: 'Åse Müller', id: '007', land: 'NA'}",
            "<d/12345678901234567890> {full_name: 'José', id: '12345678901234567890', land: 'NO'}");

    static Stream<String> layouts() {
        return Stream.of(
                CLEAN,
                "\uFEFF" + CLEAN,
                CLEAN.replace("\n", "\r\n"),
                CLEAN.replace('\n', '\r'),
                CLEAN.strip(),
                CLEAN.replace(',', ';'),
                CLEAN.replace(',', '\t'),
                CLEAN.replace(',', '|'),
                "sep=;\n" + CLEAN.replace(',', ';'),
                CLEAN.replace(",", " , "),
                CLEAN.replace("\n", ",\n"),
                CLEAN.replace("\n", "\n\n,,\n  \n"),
                CLEAN.replaceAll("[^,\n]+", " \"$0\""),
                "Staff, spring,\n,,\n" + CLEAN,
                "# made, by, hand\n# today\n" + CLEAN,
                "# A comment\n#" + CLEAN,
                "Who,,Where\n" + CLEAN,
                "```csv\n" + CLEAN + "```\n",
                CLEAN.replace("id,full_name,land", " ID ,Full Name,LAND "),
                CLEAN.replace("é", "e\u0301"),
                CLEAN.replace("NA\n", "NA\n\uFEFFid,full_name,land\n"));
    }

    @ParameterizedTest
    @MethodSource("layouts")
    void everyLayoutGivesTheSameEntities(String text) {
        assertThat(TestImport.of("csv", text).lines()).isEqualTo(EXPECTED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "x-UTF-16LE-BOM", "UTF-16LE", "windows-1252"})
    void everyEncodingGivesTheSameEntitiesGzippedOrNot(String charset) throws IOException {
        ByteArrayOutputStream zipped = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(zipped)) {
            out.write(CLEAN.getBytes(charset));
        }
        assertThat(TestImport.of("csv", CLEAN.getBytes(charset)).lines()).isEqualTo(EXPECTED);
        assertThat(TestImport.of("gz", zipped.toByteArray()).lines()).isEqualTo(EXPECTED);
    }

    @ParameterizedTest
    @CsvSource({
        "windows-1250,Dvořák",
        "windows-1250,Wałęsa",
        "windows-1251,Москва",
        "windows-1254,Erdoğan",
        "GBK,北京",
        "Shift_JIS,東京",
        "MacRoman,Müller"
    })
    void anAmbiguousCodePageIsRefusedUntilItIsNamed(String charset, String name) throws IOException {
        byte[] file = ("id,name\n1," + name).getBytes(charset);
        assertThat(refusal(() -> TestImport.of("csv", file)))
                .contains("line 2", "--encoding", charset + " gives '" + name + "'");
        assertThat(TestImport.of("csv", file, "--encoding", charset).lines())
                .containsExactly("<d/1> {id: '1', name: '" + name + "'}");
    }

    @Test
    void aStrayByteInUtf8IsNotTakenForACodePage() {
        byte[] file = "id,name\n1,Ã©\n2,Müller".getBytes(StandardCharsets.ISO_8859_1);
        assertThat(refusal(() -> TestImport.of("csv", file))).contains("line 3", "mix encodings");
    }

    @Test
    void valuesInUrisArePercentEncodedAndReferencesReplaceTheirColumn() {
        assertThat(TestImport.of(
                                "csv",
                                "Code,Name,In,Near\na/b é?,X,R&D,\"p, q\"",
                                "--id",
                                "https://x.org/{code}",
                                "--ref",
                                "in=https://x.org/unit/{}",
                                "--ref",
                                "near=d/{}",
                                "--split",
                                "near=,",
                                "--title",
                                "NAME")
                        .lines())
                .containsExactly(
                        "<https://x.org/a%2Fb%20%C3%A9%3F> {wod:title: 'X', code: 'a/b é?', in: <https://x.org/unit/R%26D>, name: 'X', near: [<d/p>, <d/q>]}");
    }

    @Test
    void emptyAndRepeatedIdsAreReportedByLineUnlessAPolicyIsSet() {
        String text = "id,v\na,\"1\n1\"\n,2\nb,3\na,4\n";
        assertThat(refusal(() -> TestImport.of("csv", text)))
                .contains("an empty id: line 4", "d/a' is on lines 2, 6", "--empty-ids", "--repeated-ids");
        Function<String, List<String>> kept = policy ->
                TestImport.of("csv", text, "--empty-ids", "skip", "--repeated-ids", policy).entities().stream()
                        .map(entity -> entity.get(TestImport.NS + "v").string())
                        .toList();
        assertThat(kept.apply("first")).containsExactly("1\n1", "3");
        assertThat(kept.apply("last")).containsExactly("3", "4");
        assertThat(kept.apply("versions")).containsExactly("1\n1", "3", "4");
    }

    @Test
    void whatWouldBeMisreadIsRefusedWithItsRemedy() {
        assertThat(refusal(() -> TestImport.of("csv", "id,v\n1,a,b\n2,c"))).contains("line 2 has 3 cells");
        assertThat(refusal(() -> TestImport.of("csv", "id,v\n1,a\n2,\"open\n3,c")))
                .contains("line 3", "--no-quotes");
        assertThat(refusal(() -> TestImport.of("csv", "id,v\n1,5\n2,6\nTotal,11")))
                .contains("--skip-lines 4");
        assertThat(refusal(() -> TestImport.of("csv", "id,v\n1.0,5\n2.0,6"))).contains("--type 'id=number'");
        assertThat(refusal(() -> TestImport.of("csv", "code,v\n1,5"))).contains("--id", "'code', 'v'");
        assertThat(refusal(() -> TestImport.of("csv", CLEAN, "--title", "nmae")))
                .contains("no column 'nmae'");
        assertThat(refusal(() -> TestImport.of("csv", "\uFEFF\n"))).contains("empty");
    }

    @Test
    void aDumpWithNoHeaderAndNoQuotingKeepsItsQuotationMarks() {
        assertThat(TestImport.of("txt", "1\t\"Weird\" Al\tx\n2\t5\" disk, old\ty\n", "--columns", "id,name,-")
                        .lines())
                .containsExactly("<d/1> {id: '1', name: ''Weird' Al'}", "<d/2> {id: '2', name: '5' disk, old'}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            number | 12,5;1.234;1.234,50 | 12.5;1234;1234.5
            number | 1,234;0.125;1,23,456 | 1234;0.125;123456
            number | 1 234,5;(20);3-;−4;１２;1'000 | 1234.5;-20;-3;-4;12;1000
            number | 1.5e3;007;12345678901234567890.10 | 1500;7;12345678901234567890.1
            number | 1,234;5 | line 2: column 'v': '1,234' is 1234 with --decimal point, and 1.234 with --decimal comma
            number | 1;n/a | line 3: column 'v': 'n/a' is not a number
            number | 10² | is not a number
            date | 01.02.2024;31.01.2024 | 2024-02-01;2024-01-31
            date | 1/2/2024;1/31/2024 | 2024-01-02;2024-01-31
            date | 2024/1/31;31 Jan 2024;March 3rd, 2024;20240131 | 2024-01-31;2024-01-31;2024-03-03;2024-01-31
            date | 2024-01-31 2:05 PM;2024-01-31T10:00:00.5+0100 | 2024-01-31T14:05:00;2024-01-31T10:00:00.5+01:00
            date | 01/02/2024 | --date-order dmy
            date | 01/02/2024;13/01/2024;01/13/2024 | can be read two ways
            date | 2023-02-29 | is not a date
            date | 45000 | serial number
            date | 31/01/24 | two digits
            boolean | TRUE;no;1 | true;false;true
            boolean | maybe | is not true
            """)
    void aTypedColumnIsReadOneWayOrRefused(String type, String cells, String expected) {
        Supplier<TestImport> reading = () -> TestImport.of(
                "tsv", "v\tw\n" + cells.replace(";", "\tx\n") + "\tx", "--id", "{#}", "--type", "v=" + type);
        if (expected.contains(" ")) {
            assertThat(refusal(reading)).contains(expected);
        } else {
            assertThat(reading.get().lines().stream().map(line -> line.replaceAll(".*v: ([^ ,]*).*", "$1")))
                    .containsExactly(expected.split(";"));
        }
    }

    @Test
    void theDecimalMarkIsInferredFromOtherColumns() {
        assertThat(TestImport.of(
                                "csv",
                                "id;price;staff\na;1.234,5;12.000",
                                "--type",
                                "price=number",
                                "--type",
                                "staff=number")
                        .lines())
                .containsExactly("<d/a> {id: 'a', price: 1234.5, staff: 12000}");
    }
}
