package dev.millrace.formats.parquet;

import dev.millrace.formats.input.FileKind;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.function.LongConsumer;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.lz4.BlockLZ4CompressorInputStream;
import org.apache.commons.compress.compressors.snappy.SnappyCompressorInputStream;
import org.apache.commons.compress.compressors.zstandard.ZstdCompressorInputStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.page.DataPage;
import org.apache.parquet.column.page.DataPageV1;
import org.apache.parquet.column.page.DataPageV2;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.PageType;
import org.apache.parquet.format.Util;
import org.jspecify.annotations.Nullable;

/**
 * The pages of one column in one row group, read one at a time. Parquet's own file reader needs Hadoop, and loads a
 * whole row group.
 */
final class ColumnChunkPages implements PageReader {
    private static final int MAX_PAGE_BYTES = 256 << 20;
    private static final int SNAPPY_WINDOW_BYTES = 1 << 16;

    /** A dictionary's entry is an object beside its bytes. */
    private static final int DICTIONARY_ENTRY_BYTES = 56;

    private final FileChannel file;
    private final ColumnMetaData column;
    private final LongConsumer onMemory;
    private long position;
    private long valuesRead;
    private long pageBytes;

    /** {@code onMemory} is told by how much the pages in memory grow or shrink. */
    ColumnChunkPages(FileChannel file, ColumnMetaData column, LongConsumer onMemory) {
        this.file = file;
        this.column = column;
        this.onMemory = onMemory;
        long dictionary = column.getDictionary_page_offset();
        this.position =
                dictionary > 0 && dictionary < column.getData_page_offset() ? dictionary : column.getData_page_offset();
    }

    @Override
    public long getTotalValueCount() {
        return column.getNum_values();
    }

    @Override
    public @Nullable DictionaryPage readDictionaryPage() {
        try {
            InputStream in = open();
            PageHeader header = Util.readPageHeader(in);
            if (header.getType() != PageType.DICTIONARY_PAGE) {
                return null;
            }
            int entries = header.getDictionary_page_header().getNum_values();
            if (entries > header.getUncompressed_page_size()) {
                throw new IOException("a dictionary has more entries than bytes");
            }
            onMemory.accept((long) DICTIONARY_ENTRY_BYTES * entries);
            byte[] packed = body(in, header);
            pageBytes = 0;
            return new DictionaryPage(
                    unpack(packed, 0, header.getUncompressed_page_size()),
                    entries,
                    Encoding.valueOf(
                            header.getDictionary_page_header().getEncoding().name()));
        } catch (IOException e) {
            throw ParquetRowSource.damaged(e);
        }
    }

    @Override
    public @Nullable DataPage readPage() {
        try {
            while (valuesRead < column.getNum_values()) {
                InputStream in = open();
                PageHeader header = Util.readPageHeader(in);
                byte[] packed = body(in, header);
                if (header.getType() == PageType.DATA_PAGE || header.getType() == PageType.DATA_PAGE_V2) {
                    DataPage page = header.getType() == PageType.DATA_PAGE
                            ? firstVersion(header, packed)
                            : secondVersion(header, packed);
                    valuesRead += page.getValueCount();
                    return page;
                }
            }
            return null;
        } catch (IOException e) {
            throw ParquetRowSource.damaged(e);
        }
    }

    private DataPage firstVersion(PageHeader header, byte[] packed) throws IOException {
        DataPageHeader page = header.getData_page_header();
        return new DataPageV1(
                unpack(packed, 0, header.getUncompressed_page_size()),
                page.getNum_values(),
                header.getUncompressed_page_size(),
                null,
                Encoding.valueOf(page.getRepetition_level_encoding().name()),
                Encoding.valueOf(page.getDefinition_level_encoding().name()),
                Encoding.valueOf(page.getEncoding().name()));
    }

    /** Here the levels come first, and are never compressed. */
    private DataPage secondVersion(PageHeader header, byte[] packed) throws IOException {
        DataPageHeaderV2 page = header.getData_page_header_v2();
        int repetition = page.getRepetition_levels_byte_length();
        int levels = repetition + page.getDefinition_levels_byte_length();
        BytesInput values = page.isIs_compressed() && packed.length > levels
                ? unpack(packed, levels, header.getUncompressed_page_size() - levels)
                : BytesInput.from(packed, levels, packed.length - levels);
        return DataPageV2.uncompressed(
                page.getNum_rows(),
                page.getNum_nulls(),
                page.getNum_values(),
                BytesInput.from(packed, 0, repetition),
                BytesInput.from(packed, repetition, levels - repetition),
                Encoding.valueOf(page.getEncoding().name()),
                values,
                null);
    }

    /** Not buffered, so that the channel's position is the end of what has been read. */
    private InputStream open() throws IOException {
        return Channels.newInputStream(file.position(position));
    }

    private byte[] body(InputStream in, PageHeader header) throws IOException {
        long bytes = (long) header.getCompressed_page_size() + header.getUncompressed_page_size();
        if (bytes > MAX_PAGE_BYTES || header.getCompressed_page_size() < 0 || header.getUncompressed_page_size() < 0) {
            throw Problem.invalid("a page of the Parquet file is larger than " + (MAX_PAGE_BYTES >> 20)
                    + " MiB; write the file with smaller pages");
        }
        onMemory.accept(bytes - pageBytes);
        pageBytes = bytes;
        byte[] packed = in.readNBytes(header.getCompressed_page_size());
        position = file.position();
        return packed;
    }

    private BytesInput unpack(byte[] packed, int from, int size) throws IOException {
        InputStream in = new ByteArrayInputStream(packed, from, packed.length - from);
        try (InputStream plain =
                switch (column.getCodec()) {
                    case UNCOMPRESSED -> in;
                    case SNAPPY -> new SnappyCompressorInputStream(in, SNAPPY_WINDOW_BYTES);
                    case GZIP -> new GZIPInputStream(in);
                    case ZSTD -> new ZstdCompressorInputStream(in);
                    case LZ4_RAW -> new BlockLZ4CompressorInputStream(in);
                    default ->
                        throw FileKind.notRead("Parquet compressed with " + column.getCodec()
                                + "; write it with Snappy, zstd or gzip");
                }) {
            byte[] bytes = new byte[size];
            if (plain.readNBytes(bytes, 0, size) < size) {
                throw new EOFException("a page is cut short");
            }
            return BytesInput.from(bytes);
        }
    }
}
