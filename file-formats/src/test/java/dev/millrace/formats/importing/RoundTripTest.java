package dev.millrace.formats.importing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.formats.exporting.EntityFileWriter;
import dev.millrace.formats.exporting.ExportFormat;
import dev.millrace.formats.exporting.ExportTarget;
import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.EntityReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.poi.xssf.usermodel.XSSFWorkbook;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Export followed by import changes nothing, and one edit changes one member of one entity. */
class RoundTripTest {
    private static final String NS = TestImport.NS;
    private static final int SEEDS = Integer.getInteger("millrace.test.seeds", 24);

    private record Exported(byte[] file, String metadata, List<String> notes) {
        String text() {
            return new String(file, UTF_8);
        }
    }

    private static Exported export(ExportFormat format, List<Entity> entities) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ByteArrayOutputStream metadata = new ByteArrayOutputStream();
        List<String> notes = new ArrayList<>();
        try (ScratchDirectory scratch = new ScratchDirectory();
                EntityFileWriter writer =
                        format.open(new ExportTarget(out, metadata, "d.csv", NS, "d", scratch, notes::add))) {
            for (Entity entity : entities) {
                writer.add(entity);
            }
            writer.finish();
        }
        return new Exported(out.toByteArray(), metadata.toString(UTF_8), notes);
    }

    private static TestImport csv(String text, Exported exported, String... flags) throws IOException {
        return TestImport.of("zip", TestImport.zip("d.csv", text, "d.csv-metadata.json", exported.metadata), flags);
    }

    private static List<Entity> read(ExportFormat format, byte[] file, Exported exported) throws IOException {
        return (format == ExportFormat.CSV
                        ? csv(new String(file, UTF_8), exported)
                        : TestImport.of(format.extension(), file))
                .entities();
    }

    private static byte[] edit(ExportFormat format, Exported exported, String from, String to) throws IOException {
        if (format != ExportFormat.XLSX) {
            // In triples the exact form comes first, and in JSON last.
            String text = exported.text();
            int at = format.extension().endsWith("json") ? text.indexOf(from) : text.lastIndexOf(from);
            return (text.substring(0, at) + to + text.substring(at + from.length())).getBytes(UTF_8);
        }
        try (XSSFWorkbook workbook = new XSSFWorkbook(new ByteArrayInputStream(exported.file))) {
            workbook.getSheetAt(0)
                    .forEach(row -> row.forEach(cell -> {
                        if (cell.toString().contains(from)) {
                            cell.setBlank();
                            cell.setCellValue(to);
                        }
                    }));
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            workbook.write(out);
            return out.toByteArray();
        }
    }

    @ParameterizedTest
    @EnumSource(ExportFormat.class)
    void exportThenImportChangesNothing(ExportFormat format) throws IOException {
        for (int seed = 0; seed < SEEDS; seed++) {
            List<Entity> entities = new RandomDatasets(new SplittableRandom(seed)).dataset();
            Exported exported = export(format, entities);
            try {
                assertThat(read(format, exported.file, exported))
                        .as("seed " + seed)
                        .containsExactlyInAnyOrderElementsOf(entities);
            } catch (Problem refused) {
                throw new AssertionError("seed " + seed + ": " + refused.getMessage() + refused.details(), refused);
            }
        }
    }

    @ParameterizedTest
    @EnumSource(ExportFormat.class)
    void oneEditChangesOneMemberAndKeepsItsLanguage(ExportFormat format) throws IOException {
        boolean table = format == ExportFormat.CSV || format == ExportFormat.XLSX;
        for (int seed = 0; seed < SEEDS / 4; seed++) {
            List<Entity> others = new RandomDatasets(new SplittableRandom(seed)).dataset();
            // In a table, even the edited row may hold anything.
            Entity rest = table
                    ? others.get(0).toBuilder().id(NS + "edited").build()
                    : Entity.builder(NS + "edited")
                            .put(NS + "none", Value.Word.NULL)
                            .put(NS + "one", new Value.Items(List.of(Value.typed("5", NS + "Code"))))
                            .build();
            Function<String, List<Entity>> dataset = label -> Stream.concat(
                            others.stream(),
                            Stream.of(rest.toBuilder()
                                    .put(NS + "label", new Value.Tagged(label, "sv", "ltr"))
                                    .build()))
                    .toList();
            Exported exported = export(format, dataset.apply("Kvarn"));
            assertThat(read(format, edit(format, exported, "Kvarn", "Mölla"), exported))
                    .as("seed " + seed)
                    .containsExactlyInAnyOrderElementsOf(dataset.apply("Mölla"));
        }
    }

    @ParameterizedTest
    @EnumSource(
            value = ExportFormat.class,
            names = {"UDA", "WOD", "NTRIPLES"})
    void anExportSaysWhatOtherReadersLoseAndStaysReadableByThem(ExportFormat format) throws IOException {
        Exported exported = export(
                format,
                List.of(Entity.builder(NS + "a")
                        .put(NS + "l", new Value.Tagged("x", "ar", "rtl"))
                        .build()));
        assertThat(exported.notes).singleElement().asString().contains("1 entity", "other readers lose");
        assertThat(export(format, TestImport.ofCase("link.nt").entities()).notes)
                .isEmpty();
        if (format != ExportFormat.NTRIPLES) {
            List<Entity> plain = new ArrayList<>();
            new EntityReader(
                            Dialect.valueOf(format.name()),
                            new Context(NS, Limits.DEFAULT),
                            (entity, etag) -> plain.add(entity))
                    .readDocument(new ByteArrayInputStream(exported.file));
            assertThat(plain)
                    .containsExactly(
                            Entity.builder(NS + "a").text(NS + "l", "x").build());
        }
    }

    @Test
    void aStewardMayAddRowsAndColumnsAndSaveInAnotherLocale() throws IOException {
        Exported exported = export(ExportFormat.CSV, TestImport.of("ttl", """
                @prefix : <http://example.org/> .
                :a :unitPrice 5 ; :in :b ; :day "2024-01-31"^^<http://www.w3.org/2001/XMLSchema#date> ; :label "Mill"@en, "Kvarn"@sv .""").entities());
        String saved = "id;day;in;label;unitPrice;New Note\n" + NS + "a;31.01.2024;" + NS
                + "b;\"[\"\"Mill\"\",\"\"Mölla\"\"]\";5,5;hi\nn;;;;7;\n\nSource: me;;;;;\n";
        assertThat(csv(saved, exported).lines())
                .containsExactly(
                        "<a> {day: 2024-01-31 (xsd:date), in: <b>, label: ['Mill'@en, 'Mölla'@sv], new_note: 'hi', unitPrice: 5.5}",
                        "<d/n> {unitPrice: 7}");
        assertThatThrownBy(() -> csv(saved.replace("5,5", "ask"), exported))
                .isInstanceOfSatisfying(
                        Problem.class,
                        problem ->
                                assertThat(problem.details()).asString().contains("line 2", "--type 'unitPrice=text'"));
        assertThat(csv(saved.replace("5,5", "ask"), exported, "--type", "unitPrice=text")
                        .lines()
                        .get(0))
                .contains("unitPrice: 'ask'");
    }

    @Test
    void csvWithoutItsMetadataKeepsItsIdsAndSaysWhatIsMissing() throws IOException {
        List<Entity> entities = TestImport.ofCase("own.csv", "--id", "https://example.org/town/{id}")
                .entities();
        TestImport again = TestImport.of("csv", export(ExportFormat.CSV, entities).file);
        assertThat(again.entities()).isEqualTo(entities);
        assertThat(again.notes()).singleElement().asString().contains("--metadata");
    }

    @Test
    void aGeometryIsOneLiteral() throws IOException {
        assertThat(export(
                                ExportFormat.NTRIPLES,
                                TestImport.ofCase("line.geojson").entities())
                        .text()
                        .lines())
                .filteredOn(line -> !line.startsWith("#"))
                .hasSize(2)
                .anyMatch(line -> line.contains("[[1,2],[2,1],[1,1]]}\"^^<" + Vocabulary.RDF + "JSON>"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            dateTime | 2020-01-01T10:00:00Z | 2021-02-03 | 2021-02-03T00:00:00
            dateTime | 2020-01-01T10:00:00Z | 2021 |
            date | 2020-01-01 | Jan 2024 |
            date | 2020-01-01 | 2024-02-30 |
            int | 55 | abc |
            int | 55 | 1.5 |
            int | many | 7 | 7
            gYear | 2020 | soon |
            time | 10:00:00 | late |
            time | 10:00:00 | 9:30 | 09:30:00
            """)
    void anEditedCellMustFitItsDatatypeAndAnUneditedOneNeedNot(String type, String old, String typed, String stored)
            throws IOException {
        Function<String, List<Entity>> dataset = text -> List.of(
                Entity.builder(NS + "a")
                        .put(NS + "v", Value.typed(text, Vocabulary.XSD + type))
                        .build(),
                Entity.builder(NS + "b")
                        .put(NS + "v", Value.typed("odd", Vocabulary.XSD + type))
                        .build());
        for (ExportFormat format : List.of(ExportFormat.CSV, ExportFormat.XLSX)) {
            Exported exported = export(format, dataset.apply(old));
            byte[] file = edit(format, exported, old, typed);
            if (stored != null) {
                assertThat(read(format, file, exported)).isEqualTo(dataset.apply(stored));
            } else {
                assertThatThrownBy(() -> read(format, file, exported))
                        .isInstanceOfSatisfying(
                                Problem.class,
                                problem ->
                                        assertThat(problem.details()).asString().contains("line 2", "column 'v'"));
            }
        }
    }

    @ParameterizedTest
    @EnumSource(
            value = ExportFormat.class,
            names = {"NTRIPLES", "NQUADS", "TRIG"})
    void aChildWithAnIdStaysAChildWhenTriplesAreEdited(ExportFormat format) throws IOException {
        Function<List<String>, List<Entity>> dataset = texts -> List.of(
                Entity.builder(NS + "a")
                        .text(NS + "label", texts.get(0))
                        .put(
                                NS + "parts",
                                new Value.Items(List.of(
                                        new Value.Text(texts.get(1)),
                                        new Value.Child(Entity.builder(NS + "c")
                                                .text(NS + "name", texts.get(2))
                                                .put(NS + "none", Value.Word.NULL)
                                                .build()))))
                        .build(),
                Entity.builder(NS + "c").text(NS + "name", "its own").build());
        List<String> texts = List.of("Kvarn", "Hjul", "Sten");
        Exported exported = export(format, dataset.apply(texts));
        for (String old : texts) {
            assertThat(read(format, edit(format, exported, old, "Ny"), exported))
                    .containsExactlyInAnyOrderElementsOf(dataset.apply(
                            texts.stream().map(text -> text.replace(old, "Ny")).toList()));
        }
        List<Entity> expected = dataset.apply(texts);
        byte[] longer = edit(format, exported, "Kvarn", "Kvarn\" .\n<" + NS + "a> <" + NS + "more> \"x");
        assertThat(read(format, longer, exported))
                .containsExactlyInAnyOrder(
                        expected.get(0).toBuilder().text(NS + "more", "x").build(), expected.get(1));
    }
}
