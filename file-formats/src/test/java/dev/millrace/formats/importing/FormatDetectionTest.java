package dev.millrace.formats.importing;

import static dev.millrace.formats.importing.TestImport.refusal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.formats.exporting.ExportPacking;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FormatDetectionTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            merged-down.xlsx | | 3 | <d/2> {id: '2', region: 'North', town: 'Beby'}
            zeros.xlsx | | 1 | <d/1> {acct: '000042', id: '1', part: 'P-0042', phone: '01.23.45.67.89', zip: '01234', zip4: '01234-5678'}
            checkbox.xlsx | | 2 | <d/2> {id: '2', name: 'Beby'}
            two-row-header.xlsx | --id code | 2 | <d/A> {2023_actual: '2', 2023_plan: '1', 2024_actual: '4', 2024_plan: '3', code: 'A'}
            footnote.xlsx | | 2 | <d/2> {amount: '6', id: '2', name: 'Beby'}
            ditto.tsv | --ditto | 4 | <d/3> {id: '3', qty: '7', unit: 'kg'}
            money.csv | --type price=number | 2 | <d/1> {id: '1', price: 1234.50}
            ym.csv | --type month=date | 1 | <d/1> {id: '1', month: 2024-01 (xsd:gYearMonth)}
            envelope.json | --records items | 2 | <d/c1> {id: 'c1', name: 'Aby'}
            nested.json | | 2 | <d/c1> {id: 'c1', name: 'Aby'}
            towns.parquet | | 2 | name: 'Aby'
            towns.ods | | 1 | <d/1> {id: '1', name: 'Aby'}
            links.nt.bz2 | | 1 | <https://example.org/a>
            q.nq | | 1 | <https://example.org/a> {https://example.org/p: 'x'}
            vocab.rdf | | 1 | <https://example.org/a> {https://example.org/label: 'Mill'}
            line.geojson | | 1 | <d/a> {geometry: json {'type':'LineString','coordinates':[[1,2],[2,1],[1,1]]}, id: 'a'}
            """)
    void aFileIsReadWithOrWithoutItsName(String name, String flags, int count, String sample) {
        String[] arguments = flags == null ? new String[0] : flags.split(" ");
        assertThat(TestImport.ofCase(name, arguments).lines()).hasSize(count).anyMatch(line -> line.contains(sample));
        assertThat(TestImport.of("unknown", TestImport.caseBytes(name), arguments)
                        .lines())
                .isEqualTo(TestImport.ofCase(name, arguments).lines());
    }

    @ParameterizedTest
    @ValueSource(strings = {"types-snappy.parquet", "types-zstd-v2.parquet"})
    void parquetKeepsItsTypes(String name) {
        assertThat(TestImport.ofCase(name).lines())
                .containsExactly(
                        "<d/1> {Name: 'Åby', at: 1969-12-31T23:59:59.5Z (xsd:dateTime), big: 18446744073709551615, day: 2024-01-31 (xsd:date), f: 0.1, id: 1, in: {x: 1}, m: [{key: 'k', value: 1}], ok: true, price: 1.50, tags: ['a', null]}",
                        "<d/2> {big: 0, f: 'NaN', id: 2, ok: false, tags: []}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"types-snappy.parquet", "towns.ods", "merged-down.xlsx", "links.nt.bz2"})
    void aDamagedFileIsReadOrRefusedButNeverCrashes(String name) {
        byte[] whole = TestImport.caseBytes(name);
        assertThat(refusal(() -> TestImport.of(name, Arrays.copyOf(whole, whole.length - 30))))
                .contains("damaged or cut short");
        SplittableRandom random = new SplittableRandom(1);
        for (int i = 0; i < Integer.getInteger("millrace.test.damages", 40); i++) {
            byte[] damaged = whole.clone();
            damaged[random.nextInt(damaged.length)] = (byte) random.nextInt(256);
            Throwable failure = Assertions.catchThrowable(() -> TestImport.of(name, damaged));
            if (failure != null) {
                assertThat(failure).isInstanceOf(Problem.class);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"gz", "bz2", "zst", "zip"})
    void anyCompressionIsDetected(String extension, @TempDir Path folder) throws IOException {
        for (String name : List.of("own.csv", "towns.parquet", "checkbox.xlsx")) {
            ByteArrayOutputStream packed = new ByteArrayOutputStream();
            try (OutputStream out = ExportPacking.open(name + "." + extension, packed, folder.resolve("none"))) {
                out.write(TestImport.caseBytes(name));
            }
            assertThat(TestImport.of("unknown", packed.toByteArray()).lines())
                    .isEqualTo(TestImport.ofCase(name).lines());
        }
    }

    @Test
    void aZipOfSeveralFilesNeedsAMember() throws IOException {
        byte[] zip = TestImport.zip("README", "Hello", "__MACOSX/._a.csv", "x", "d/a.csv", "id\n1");
        assertThat(refusal(() -> TestImport.of("zip", zip))).contains("--member takes one of 'README', 'd/a.csv'");
        assertThat(TestImport.of("zip", zip, "--member", "d/a.csv").lines()).containsExactly("<d/1> {id: '1'}");
    }

    @Test
    void aFormatThatIsNotReadIsNamed() throws IOException {
        assertThat(refusal(() -> TestImport.of("csv", "%PDF-1.7"))).contains("a PDF document");
        assertThat(refusal(() -> TestImport.of("db", "SQLite format 3\0"))).contains("SQLite");
        assertThat(refusal(() -> TestImport.of("xls", "<html><body><table>"))).contains("a web page");
        byte[] document = TestImport.zip("[Content_Types].xml", "", "word/document.xml", "");
        assertThat(refusal(() -> TestImport.of("xlsx", document))).contains("a Word document");
        assertThat(refusal(() -> TestImport.ofCase("towns.parquet", "--format", "csv")))
                .contains("--format parquet");
    }

    @Test
    void anEnvelopeThatIsReadAsOneEntityGetsANote() {
        assertThat(TestImport.ofCase("envelope.json").notes())
                .singleElement()
                .asString()
                .contains("--records items");
        assertThat(refusal(() -> TestImport.of("json", "{\"a\":{\"b\":[{\"code\":1}]}}")))
                .contains("--records a.b", "'code'");
    }

    @Test
    void xmlRecordsAreNamedByTheirElement() {
        byte[] xml =
                ("<?xml version='1.0' encoding='ISO-8859-2'?><all><head><n>2</n></head><town id='1'><name lang='pl'>Łódź</name><tag>a</tag><tag><![CDATA[<b>]]></tag><none/></town>"
                                + "<town><id> 2 </id></town></all>")
                        .getBytes(Charset.forName("ISO-8859-2"));
        assertThat(refusal(() -> TestImport.of("any", xml))).contains("records: --records all.town gives 2");
        for (String records : List.of("all.town", "town", "/all/town")) {
            assertThat(TestImport.of("any", xml, "--records", records).lines())
                    .containsExactly(
                            "<d/1> {id: '1', name: {lang: 'pl', value: 'Łódź'}, tag: ['a', '<b>']}", "<d/2> {id: '2'}");
        }
        assertThat(refusal(() ->
                        TestImport.of("xml", "<!DOCTYPE a [<!ENTITY e 'x'>]><a><id>&e;</id></a>", "--records", "a")))
                .contains("malformed XML at line 1");
    }

    @Test
    void aFeaturesPropertiesAreItsColumns() {
        String feature =
                "{'type':'Feature','geometry':null,'properties':{'iso':'NO','type':'land'}}".replace('\'', '"');
        for (String id : List.of("iso", "{properties.iso}")) {
            assertThat(TestImport.of(
                                    "json",
                                    "{\"features\":[" + feature + "],\"type\":\"FeatureCollection\"}",
                                    "--id",
                                    id)
                            .lines())
                    .containsExactly("<d/NO> {iso: 'NO', type: 'land'}");
        }
    }

    @Test
    void graphsAreMergedWithANoteAndAWrongExtensionNamesTheFormat() {
        String trig = "@prefix : <http://example.org/> .\n:g {\n:a :n 1 }\n:h { :a :m 2 }";
        assertThat(TestImport.of("any", trig).lines()).containsExactly("<a> {m: 2, n: 1}");
        assertThat(TestImport.of("any", trig).notes())
                .singleElement()
                .asString()
                .contains("graphs");
        assertThat(refusal(() -> TestImport.of("ttl", trig))).contains("--format trig");
    }

    @Test
    void aMisspeltOrRemoteOptionIsRefused() {
        assertThatThrownBy(() -> TestImport.options("--titel", "x")).hasMessage("there is no option '--titel'");
        assertThatThrownBy(() -> TestImport.options("--context", "u=copy.json"))
                .hasMessageContaining("only the command");
        assertThatThrownBy(() -> TestImport.options("emptyIds", "no")).hasMessageContaining("one of stop, skip");
    }

    @Test
    void mixedContentKeepsItsWholeText() {
        assertThat(TestImport.of(
                                "xml",
                                "<r><t id='1'> <p>Hi <b>b<i>i</i>g</b> world</p> <q>H<sub>2</sub>O</q></t></r>",
                                "--records",
                                "t")
                        .lines())
                .containsExactly(
                        "<d/1> {id: '1', p: {b: {i: 'i', value: 'big'}, value: 'Hi big world'}, q: {sub: '2', value: 'H2O'}}");
    }

    @Test
    void aParquetDurationGetsANoteOfItsUnit() {
        assertThat(TestImport.ofCase("duration.parquet").notes())
                .filteredOn(note -> note.contains("durations"))
                .singleElement()
                .asString()
                .contains("microseconds");
    }
}
