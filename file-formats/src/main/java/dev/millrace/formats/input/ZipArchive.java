package dev.millrace.formats.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.problem.Problem;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.CRC32;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.io.input.ChecksumInputStream;
import org.jspecify.annotations.Nullable;

/** A zip file: a workbook, or an archive that holds the file to import. */
public final class ZipArchive implements Closeable {
    /** The directory of the archive, and a workbook's lists of its parts, are read into memory whole. */
    private static final int MAX_DIRECTORY_BYTES = 2 << 20;

    private static final int DIRECTORY_COPIES = 20;
    private static final int TAIL_BYTES = 66_000;
    private static final Pattern CLUTTER =
            Pattern.compile("(?s)__MACOSX/.*|(.*/)?(\\.DS_Store|\\._[^/]*|Thumbs\\.db|desktop\\.ini)");
    private static final Map<String, String> NOT_READ = Map.of(
            "xl/workbook.bin", "a binary workbook (xlsb); save it as xlsx",
            "word/document.xml", "a Word document; save its table as CSV or xlsx",
            "ppt/presentation.xml", "a PowerPoint presentation; save its table as CSV or xlsx",
            "Index/Document.iwa", "a Numbers or Pages document; export it as xlsx or CSV");

    private final ZipFile zip;
    private final long size;
    private final ScratchDirectory scratch;
    private final List<ZipArchiveEntry> files;

    public ZipArchive(Path path, ScratchDirectory scratch) throws IOException {
        this.scratch = scratch;
        this.size = Files.size(path);
        long directory = size - directoryOffset(path);
        if (directory > MAX_DIRECTORY_BYTES) {
            throw Problem.invalid("this zip archive holds too many files; unpack the one to import");
        }
        scratch.meter().use(DIRECTORY_COPIES * directory);
        try {
            zip = ZipFile.builder().setPath(path).get();
        } catch (IOException e) {
            throw damaged();
        }
        files = Collections.list(zip.getEntries()).stream()
                .filter(entry -> !entry.isDirectory()
                        && !CLUTTER.matcher(entry.getName()).matches())
                .toList();
    }

    /** Where the directory starts, as the archive's last record says. */
    private long directoryOffset(Path path) throws IOException {
        byte[] tail = new byte[(int) Math.min(size, TAIL_BYTES)];
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
            file.seek(size - tail.length);
            file.readFully(tail);
        }
        String text = new String(tail, StandardCharsets.ISO_8859_1);
        ByteBuffer fields = ByteBuffer.wrap(tail).order(ByteOrder.LITTLE_ENDIAN);
        int end = text.lastIndexOf("PK\5\6", tail.length - 22);
        if (end < 0) {
            throw damaged();
        }
        int end64 = text.startsWith("PK\6\7", end - 20) ? text.lastIndexOf("PK\6\6", end - 76) : -1;
        return end64 >= 0 ? fields.getLong(end64 + 48) : Integer.toUnsignedLong(fields.getInt(end + 16));
    }

    private static Problem damaged() {
        return Problem.invalid("the workbook or zip archive is damaged or cut short");
    }

    /** Tells a workbook from a plain archive, and refuses other documents by name. */
    FileKind kind() throws IOException {
        NOT_READ.forEach((part, what) -> {
            if (zip.getEntry(part) != null) {
                throw FileKind.notRead(what);
            }
        });
        if (zip.getEntry("[Content_Types].xml") != null) {
            checkWorkbookSize();
            checkParts();
            return FileKind.XLSX;
        } else if (zip.getEntry("content.xml") == null || zip.getEntry("META-INF/manifest.xml") == null) {
            return FileKind.ZIP;
        }
        checkWorkbookSize();
        if (start("META-INF/manifest.xml").contains("encryption-data")) {
            throw Problem.invalid("this workbook has a password; save it without one");
        } else if (zip.getEntry("mimetype") != null && !start("mimetype").contains("spreadsheet")) {
            throw FileKind.notRead("an OpenDocument text, drawing or presentation; save its table as CSV or ODS");
        }
        return FileKind.ODS;
    }

    /** POI does not compare the checksums of a workbook's parts. */
    private void checkParts() {
        byte[] buffer = new byte[1 << 16];
        for (ZipArchiveEntry entry : files) {
            CRC32 checksum = new CRC32();
            try (InputStream in = zip.getInputStream(entry)) {
                long left = entry.getSize();
                for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                    left -= count;
                    if (left < 0) {
                        throw Problem.invalid(
                                "the workbook is damaged or a zip bomb: a part is larger than it declares");
                    }
                    checksum.update(buffer, 0, count);
                }
            } catch (IOException e) {
                throw damaged();
            }
            if (checksum.getValue() != entry.getCrc()) {
                throw damaged();
            }
        }
    }

    private String start(String name) throws IOException {
        try (InputStream in = zip.getInputStream(zip.getEntry(name))) {
            return new String(in.readNBytes(1 << 16), UTF_8);
        } catch (IOException e) {
            throw damaged();
        }
    }

    /** Goes by the declared sizes, so a bomb is refused before any of it is unpacked. */
    private void checkWorkbookSize() {
        long total = 0;
        long lists = 0;
        for (ZipArchiveEntry entry : files) {
            Decompression.checkRatio(entry.getCompressedSize(), entry.getSize());
            total += entry.getSize();
            lists += entry.getName().matches("(?s).*(\\.rels|Types]\\.xml|/core\\.xml)") ? entry.getSize() : 0;
        }
        Decompression.checkRatio(size, total);
        scratch.checkUnpacked(total);
        scratch.meter().use(DIRECTORY_COPIES * lists);
    }

    /** The file that {@code wanted} names, or else the only one, not counting the metadata of a CSV file. */
    String choose(@Nullable String wanted) {
        List<String> all = files.stream().map(ZipArchiveEntry::getName).toList();
        List<String> names = all.stream()
                .filter(name -> !name.endsWith(InputFile.METADATA_SUFFIX) || all.size() == 1)
                .toList();
        if (wanted != null ? all.contains(wanted) : names.size() == 1) {
            return wanted != null ? wanted : names.get(0);
        } else if (names.isEmpty()) {
            throw Problem.invalid("this zip archive is empty");
        } else if (wanted == null && names.stream().anyMatch(name -> name.endsWith(".shp"))) {
            throw FileKind.notRead("a shapefile; convert it to GeoJSON");
        }
        throw Problem.invalid((wanted != null
                        ? "this zip archive has no file " + Problem.quote(wanted)
                        : "this zip archive holds " + names.size() + " files")
                + "; --member takes one of "
                + names.stream().limit(50).map(Problem::quote).collect(Collectors.joining(", ")));
    }

    /** Unpacks a file to the scratch directory. Null if the archive lacks it. */
    public @Nullable Path extract(String name) throws IOException {
        ZipArchiveEntry entry = zip.getEntry(name);
        if (entry == null) {
            return null;
        } else if (entry.getGeneralPurposeBit().usesEncryption()) {
            throw Problem.invalid("this zip archive has a password; unpack it first");
        }
        Decompression.checkRatio(entry.getCompressedSize(), entry.getSize());
        return Decompression.copy(
                "zip",
                entry.getCompressedSize(),
                scratch,
                () -> ChecksumInputStream.builder()
                        .setChecksum(new CRC32())
                        .setExpectedChecksumValue(entry.getCrc())
                        .setCountThreshold(-1)
                        .setInputStream(zip.getInputStream(entry))
                        .get());
    }

    @Override
    public void close() throws IOException {
        zip.close();
    }
}
