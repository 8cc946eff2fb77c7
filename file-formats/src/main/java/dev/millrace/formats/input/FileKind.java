package dev.millrace.formats.input;

import dev.millrace.schemas.problem.Problem;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** What a file is, going by its first bytes. */
public enum FileKind {
    TEXT,
    GZIP,
    BZIP2,
    ZSTD,
    ZIP,
    XLSX,
    XLS,
    ODS,
    PARQUET;

    static final int SIGNATURE_BYTES = 512;

    private static final Map<String, FileKind> READ = Map.of(
            "\\x1F\\x8B", GZIP,
            "BZh[1-9](1AY&SY|\\x17rE8P)", BZIP2,
            "\\x28\\xB5\\x2F\\xFD|[\\x50-\\x5F]\\x2A\\x4D\\x18", ZSTD,
            "PK(\\x03\\x04|\\x05\\x06)", ZIP,
            "\\xD0\\xCF\\x11\\xE0", XLS,
            "PAR1\\x15", PARQUET);

    private static final String UNPACK = "; unpack it first";
    private static final String SAVE = "; save its table as CSV, xlsx or Parquet";

    private static final Map<String, String> NOT_READ = Map.ofEntries(
            Map.entry("%PDF-", "a PDF document" + SAVE),
            Map.entry("\\{\\\\rtf", "an RTF document" + SAVE),
            Map.entry("\\x89PNG|\\xFF\\xD8\\xFF|GIF8[79]a|II\\*\\x00|MM\\x00\\*|RIFF.{4}WEBP", "an image" + SAVE),
            Map.entry("SQLite format 3\\x00", "an SQLite database or a GeoPackage" + SAVE),
            Map.entry("\\x00\\x01\\x00\\x00Standard (Jet|ACE) DB", "an Access database" + SAVE),
            Map.entry(
                    "[\\x03\\x83\\x8B\\x30].[\\x01-\\x0C][\\x01-\\x1F].{3}\\x00.{4}\\x00\\x00", "a dBase table" + SAVE),
            Map.entry("\\x00\\x00\\x27\\x0A", "a shapefile; convert it to GeoJSON"),
            Map.entry("Obj\\x01", "an Avro file" + SAVE),
            Map.entry("ORC[\\x00-\\x08\\x0E-\\x1F]|ORC\\n[\\x00-\\x08]", "an ORC file" + SAVE),
            Map.entry("ARROW1\\x00|FEA1\\x00", "an Arrow or Feather file" + SAVE),
            Map.entry("\\x89HDF|CDF[\\x01\\x02]", "an HDF5 or NetCDF file" + SAVE),
            Map.entry("\\$FL[23]@", "an SPSS file" + SAVE),
            Map.entry("<stata_dta>", "a Stata file" + SAVE),
            Map.entry("\\x00{12}\\xC2\\xEA\\x81\\x60", "a SAS file" + SAVE),
            Map.entry("\\x09[\\x00\\x02\\x04][\\x04\\x06]\\x00", "a workbook of Excel 4 or older" + SAVE),
            Map.entry("PARE\\x15|PARE.\\x00\\x00", "an encrypted Parquet file; save it without encryption"),
            Map.entry("\\xFD7zXZ\\x00", "compressed with xz" + UNPACK),
            Map.entry("\\x04\\x22\\x4D\\x18", "compressed with LZ4" + UNPACK),
            Map.entry("7z\\xBC\\xAF", "a 7-Zip archive" + UNPACK),
            Map.entry("Rar!\\x1A\\x07", "a RAR archive" + UNPACK),
            Map.entry(".{257}ustar(\\x00|  \\x00)", "a tar archive" + UNPACK),
            Map.entry("\\x7FELF|MZ\\x90\\x00", "a program"));

    /** Refuses a format that is known but not read, by its name. A zip archive may still turn out to be a workbook. */
    static FileKind of(byte[] start) {
        String bytes = new String(start, StandardCharsets.ISO_8859_1);
        Predicate<String> matches = signature ->
                Pattern.compile(signature, Pattern.DOTALL).matcher(bytes).lookingAt();
        for (Map.Entry<String, FileKind> kind : READ.entrySet()) {
            if (matches.test(kind.getKey())) {
                return kind.getValue();
            }
        }
        NOT_READ.forEach((signature, what) -> {
            if (matches.test(signature)) {
                throw notRead(what);
            }
        });
        return TEXT;
    }

    /** {@code what} is the name of a format, and may be followed by a semicolon and a remedy. */
    public static Problem notRead(String what) {
        return Problem.invalid("this is "
                + (what.contains(";")
                        ? what.replaceFirst(";", ", which is not imported;")
                        : what + ", which is not imported"));
    }
}
