package dev.millrace.formats.importing;

import static dev.millrace.formats.importing.TestImport.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.poi.hssf.usermodel.HSSFWorkbook;
import org.apache.poi.ss.usermodel.Cell;
import org.apache.poi.ss.usermodel.CellStyle;
import org.apache.poi.ss.usermodel.Sheet;
import org.apache.poi.ss.util.CellRangeAddress;
import org.apache.poi.xssf.usermodel.XSSFWorkbook;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WorkbookImportTest {
    private static final String RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private static byte[] workbook(boolean old, Consumer<Sheet> fill) throws IOException {
        try (var workbook = old ? new HSSFWorkbook() : new XSSFWorkbook()) {
            fill.accept(workbook.createSheet("Data"));
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            workbook.write(out);
            return out.toByteArray();
        }
    }

    private static void row(Sheet sheet, int index, String... cells) {
        var row = sheet.createRow(index);
        IntStream.range(0, cells.length)
                .filter(i -> !cells[i].isEmpty())
                .forEach(i -> row.createCell(i).setCellValue(cells[i]));
    }

    /** A workbook with its parts in unusual places. */
    private static byte[] xlsx(String relations, String settings, String rows) throws IOException {
        String list =
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>%s</Relationships>";
        String link = "<Relationship Id='%s' Type='" + relations + "/%s' Target='%s'/>";
        return TestImport.zip(
                "[Content_Types].xml",
                "<Types xmlns='http://schemas.openxmlformats.org/package/2006/content-types'><Default Extension='xml' ContentType='application/xml'/><Default Extension='rels' ContentType='application/vnd.openxmlformats-package.relationships+xml'/></Types>",
                "_rels/.rels",
                list.formatted(link.formatted("w", "officeDocument", "xl/workbook.xml")),
                "xl/_rels/workbook.xml.rels",
                list.formatted(link.formatted("n", "worksheet", "notes.xml")
                        + link.formatted("d", "worksheet", "/xl/data.xml")
                        + link.formatted("s", "styles", "s.xml")
                        + link.formatted("t", "sharedStrings", "t.xml")),
                "xl/workbook.xml",
                "<w xmlns:r='r'>" + settings + "<sheet name='Notes' r:id='n'/><sheet name='Data' r:id='d'/></w>",
                "xl/s.xml",
                "<s><numFmts><numFmt numFmtId='164' formatCode='000'/></numFmts><cellStyleXfs><xf numFmtId='14'/></cellStyleXfs><cellXfs><xf numFmtId='0'/><xf numFmtId='164'/><xf numFmtId='14'/></cellXfs></s>",
                "xl/t.xml",
                "<sst><si><r><t>I</t></r><r><t>D</t></r><rPh><t>sound</t></rPh></si><si><t>day</t></si><si><t>sum</t></si></sst>",
                "xl/notes.xml",
                "<w><sheetData><row><c t='inlineStr'><is><t>Read me</t></is></c></row></sheetData></w>",
                "xl/data.xml",
                "<w><sheetData><row r='2'><c r='B2' t='s'><v>0</v></c><c t='s'><v>1</v></c><c r='E2' t='s'><v>2</v></c></row>"
                        + rows + "</sheetData></w>");
    }

    @ParameterizedTest
    @CsvSource({"0,45322," + RELATIONS, "1,43860,http://purl.oclc.org/ooxml/officeDocument/relationships"})
    void aWorkbookGivesWhatItsCellsShow(int from1904, int serial, String relations) throws IOException {
        byte[] file = xlsx(
                relations,
                "<workbookPr date1904='" + from1904 + "'/>",
                "<row r='3'><c r='B3' s='1'><v>7</v></c><c s='2'><v>" + serial
                        + "</v></c><c r='E3'><f>1+0.234</f><v>1.2340000000000002</v></c></row>");
        assertThat(TestImport.of("xlsx", file).lines())
                .containsExactly("<d/007> {day: '2024-01-31', id: '007', sum: '1.234'}");
        assertThat(TestImport.of("xlsx", file, "--type", "sum=number", "--type", "day=date")
                        .lines())
                .containsExactly("<d/007> {day: 2024-01-31 (xsd:date), id: '007', sum: 1.234}");
        assertThat(refusal(() -> TestImport.of("xlsx", Arrays.copyOf(file, 200))))
                .contains("damaged");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            00000\\-0000 | 12345678 | 01234-5678
            000000;@ | 42 | 000042
            "P-"0000 | 42 | P-0042
            0#"."##"."##"."##"."## | 123456789 | 01.23.45.67.89
            000\\-00\\-0000 | 12345678 | 012-34-5678
            [<=9999999]###\\-####;\\(###\\)\\ ###\\-#### | 2125551234 | (212) 555-1234
            [<=9999999]###\\-####;\\(###\\)\\ ###\\-#### | 5551234 | 555-1234
            000\\ 00 | 1234 | 012 34
            000 | 1.5 | 1.5
            0.00 | 1.2345 | 1.2345
            0% | 0.255 | 0.255
            "$"#,##0_);[Red]\\("$"#,##0\\) | 1234567 | 1234567
            0" kg" | 5 | 5
            yyyy\\-mm\\-dd\\ hh:mm | 45322.5 | 2024-01-31T12:00:00
            [h]:mm | 1.5 | 36:00:00
            [h]:mm | -0.25 | -06:00:00
            [mm] | 0.0625 | 01:30:00
            mm:ss.00 | 0.000965856481481 | 00:01:23.45
            00" kg" | 12 | 12
            00" kg" | 5 | 5
            """)
    void aCodeIsWhatItsFormatShowsAndAMeasureKeepsEveryDigit(String format, double number, String expected)
            throws IOException {
        for (boolean old : List.of(false, true)) {
            byte[] file = workbook(old, sheet -> {
                row(sheet, 0, "id", "v");
                row(sheet, 1, "a");
                CellStyle style = sheet.getWorkbook().createCellStyle();
                style.setDataFormat(sheet.getWorkbook().createDataFormat().getFormat(format));
                Cell cell = sheet.getRow(1).createCell(1);
                cell.setCellValue(number);
                cell.setCellStyle(style);
            });
            assertThat(TestImport.of("any", file).lines()).containsExactly("<d/a> {id: 'a', v: '" + expected + "'}");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void mergedCellsFillTheirRangeAndInventNoRow(boolean old) throws IOException {
        byte[] file = workbook(old, sheet -> {
            row(sheet, 0, "Towns");
            row(sheet, 1, "id", "x", "y");
            row(sheet, 2, "a", "both");
            row(sheet, 3, "b", "hidden");
            row(sheet, 4, "c", "1", "2");
            row(sheet, 6, "All figures are invented");
            Stream.of("A1:C1", "B3:C4", "A5:A6", "A7:C7")
                    .forEach(range -> sheet.addMergedRegion(CellRangeAddress.valueOf(range)));
        });
        TestImport imported = TestImport.of("any", file);
        assertThat(imported.lines())
                .containsExactly(
                        "<d/a> {id: 'a', x: 'both', y: 'both'}",
                        "<d/b> {id: 'b', x: 'both', y: 'both'}",
                        "<d/c> {id: 'c', x: '1', y: '2'}");
        assertThat(imported.notes()).anyMatch(note -> note.contains("line 7, 'All figures"));
    }

    @Test
    void formulasThatNothingCalculatedAreRefusedByCell() throws IOException {
        assertThat(refusal(() -> TestImport.ofCase("formula-unsaved.xlsx")))
                .contains("C2, C3", "--header-line 1 --columns 'id,net,-'");
        assertThat(TestImport.ofCase("formula-unsaved.xlsx", "--header-line", "1", "--columns", "id,net,-")
                        .lines())
                .containsExactly("<d/1> {id: '1', net: '100'}", "<d/2> {id: '2', net: '200'}");
        String zero = "<row r='3'><c r='B3'><v>7</v></c><c r='E3'><f>B3*2</f><v>0</v></c></row>";
        byte[] placeholder = xlsx(RELATIONS, "<calcPr fullCalcOnLoad='1'/>", zero);
        assertThat(refusal(() -> TestImport.of("xlsx", placeholder))).contains("no saved value", "E3");
        assertThat(TestImport.of("xlsx", xlsx(RELATIONS, "", zero)).lines())
                .containsExactly("<d/7> {id: '7', sum: '0'}");
    }

    @Test
    void aZipBombIsRefused() throws IOException {
        String padding = " ".repeat(40 << 20);
        for (byte[] bomb : List.of(xlsx(RELATIONS, "", padding), TestImport.zip("a.csv", padding))) {
            assertThat(refusal(() -> TestImport.of("any", bomb))).contains("zip bomb");
        }
    }

    private static String ods(String rows) {
        return "<?xml version='1.0'?><o:document xmlns:o='urn:oasis:names:tc:opendocument:xmlns:office:1.0' o:mimetype='application/vnd.oasis.opendocument.spreadsheet'><o:body><o:spreadsheet><table name='S'>"
                + rows.replace("<r", "<table-row")
                        .replace("</r>", "</table-row>")
                        .replace("<c", "<table-cell")
                        .replace("</c>", "</table-cell>")
                + "</table></o:spreadsheet></o:body></o:document>";
    }

    @Test
    void openDocumentCellsKeepTheirRepeatsSpansAndCodes() {
        String header =
                "<r><c><p>id</p></c><c><p>a</p></c><c><p>b</p></c><c><p>t</p></c><c number-columns-repeated='16000'/></r>";
        assertThat(TestImport.of(
                                "fods",
                                ods(
                                        header
                                                + "<r><c o:value='7'><p>007</p></c><c o:value='1.234' number-columns-repeated='2'><p>1,23 €</p></c>"
                                                + "<c number-rows-spanned='2'><o:annotation><p>no</p></o:annotation><p>x<s c='2'/><span>y</span></p><p>z</p></c></r>"
                                                + "<r><c o:value='1000'><p>1,000</p></c><c o:date-value='2024-01-31'/><c o:boolean-value='true'><p>WAHR</p></c></r><r number-rows-repeated='1000000'><c/></r>"))
                        .lines())
                .containsExactly(
                        "<d/007> {a: '1.234', b: '1.234', id: '007', t: 'x  y\nz'}",
                        "<d/1000> {a: '2024-01-31', b: 'true', id: '1000', t: 'x  y\nz'}");
        assertThat(refusal(() -> TestImport.of(
                        "fods",
                        ods(header + "<r number-rows-repeated='1000000'><c number-columns-repeated='1000'><p>"
                                + "x".repeat(500) + "</p></c></r>"))))
                .contains("zip bomb");
    }

    @Test
    void openDocumentDurationsKeepTheirFractionAndSign() {
        assertThat(TestImport.of(
                                "fods",
                                ods(
                                        "<r><c><p>id</p></c><c><p>a</p></c><c><p>b</p></c></r><r><c o:value='5'><p>05 kg</p></c><c o:time-value='PT00H01M23.45S'/><c o:time-value='-PT06H30M00S'/></r>"))
                        .lines())
                .containsExactly("<d/5> {a: '00:01:23.45', b: '-06:30:00', id: '5'}");
    }

    @Test
    void aHiddenSheetGetsANoteAndTheMetadataIsNotOffered() throws IOException {
        byte[] file = workbook(false, sheet -> {
            sheet.getWorkbook().createSheet("Old");
            sheet.getWorkbook().createSheet("_millrace");
            sheet.getWorkbook().forEach(each -> {
                row(each, 0, "id");
                row(each, 1, "a");
            });
            sheet.getWorkbook().setSheetHidden(1, true);
            sheet.getWorkbook().setSheetHidden(2, true);
        });
        assertThat(TestImport.of("xlsx", file).notes()).anyMatch(note -> note.contains("left out: 'Old';"));
        assertThat(refusal(() -> TestImport.of("xlsx", file, "--sheet", "x")))
                .contains("'Old'")
                .doesNotContain("_millrace");
    }
}
