package dev.millrace.formats.parquet;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.mapping.ColumnSetting;
import dev.millrace.formats.mapping.RowSource;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Util;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.io.api.GroupConverter;
import org.apache.parquet.io.api.RecordMaterializer;
import org.apache.parquet.schema.MessageType;
import org.jspecify.annotations.Nullable;

/** The rows of a Parquet file, decoded by Apache Parquet's column readers. A row's line is its number. */
public final class ParquetRowSource implements RowSource {
    private static final int TAIL_BYTES = 8;
    private static final int HEAP_PER_FOOTER_BYTE = 12;

    private final InputFile file;
    private final FileMetaData footer;
    private final ParquetGroup root;
    private Json.Obj row = Json.Obj.EMPTY;
    private long rowBytes;
    private long rowValues;
    private long pageBytes;

    public ParquetRowSource(InputFile file, Consumer<String> notes) throws IOException {
        this.file = file;
        try (FileChannel channel = FileChannel.open(file.path())) {
            ByteBuffer tail = ByteBuffer.allocate(TAIL_BYTES).order(ByteOrder.LITTLE_ENDIAN);
            channel.read(tail, Math.max(0, channel.size() - TAIL_BYTES));
            int length = tail.getInt(0);
            if (!new String(tail.array(), 4, 4, US_ASCII).equals("PAR1")
                    || length < 0
                    || length > channel.size() - TAIL_BYTES) {
                throw new EOFException("it has no footer");
            }
            file.scratch().meter().hold((long) HEAP_PER_FOOTER_BYTE * length);
            footer = Util.readFileMetaData(
                    new BufferedInputStream(
                            Channels.newInputStream(channel.position(channel.size() - TAIL_BYTES - length))),
                    Math.max(length, 1 << 10));
            if (footer.isSetKey_value_metadata()) {
                footer.getKey_value_metadata().stream()
                        .filter(entry -> entry.getKey().equals(ArrowDurations.KEY) && entry.isSetValue())
                        .forEach(entry -> ArrowDurations.note(entry.getValue(), notes));
            }
            Iterator<SchemaElement> schema = footer.getSchema().iterator();
            root = new ParquetGroup(schema.next(), schema, 0, this::count, value -> row = value.asObject("row"));
        } catch (IOException | RuntimeException e) {
            throw damaged(e);
        }
    }

    /** Parquet wraps the exceptions of its callbacks, and reports a malformed file with many kinds of its own. */
    static Problem damaged(Exception failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof Problem problem) {
                return problem;
            }
        }
        return Problem.invalid(
                "the Parquet file is damaged or cut short: " + Problem.quote(String.valueOf(failure.getMessage())));
    }

    private void count(Json value) {
        rowBytes += value instanceof Json.Text text ? text.value().length() : 1;
        if (++rowValues > file.limits().entityValues()) {
            throw file.limits().tooManyValues();
        } else if (rowBytes > file.limits().entityBytes()) {
            throw file.limits().entityTooLarge();
        }
    }

    @Override
    public void read(Consumer<SourceRow> sink) throws IOException {
        long number = 0;
        long unpacked = 0;
        try (FileChannel channel = FileChannel.open(file.path())) {
            for (RowGroup group : footer.getRow_groups()) {
                RecordReader<Json.Obj> reader = null;
                for (long i = 0; i < group.getNum_rows(); i++) {
                    rowBytes = 0;
                    rowValues = 0;
                    try {
                        reader = reader != null ? reader : open(channel, group);
                        reader.read();
                    } catch (RuntimeException e) {
                        throw damaged(e).at("row " + (number + 1));
                    }
                    unpacked += rowBytes + rowValues + 1;
                    file.scratch().checkUnpacked(unpacked);
                    file.scratch().meter().record(rowBytes, rowValues);
                    sink.accept(new SourceRow(++number, row));
                }
            }
        }
    }

    private RecordReader<Json.Obj> open(FileChannel channel, RowGroup group) {
        pageBytes = 0;
        Map<List<String>, PageReader> columns = new HashMap<>();
        for (ColumnChunk chunk : group.getColumns()) {
            columns.put(
                    chunk.getMeta_data().getPath_in_schema(),
                    new ColumnChunkPages(channel, chunk.getMeta_data(), bytes -> {
                        pageBytes += bytes;
                        file.scratch().meter().use(pageBytes);
                    }));
        }
        PageReadStore pages = new PageReadStore() {
            @Override
            public PageReader getPageReader(ColumnDescriptor column) {
                return requireNonNull(columns.get(List.of(column.getPath())), "a column is missing");
            }

            @Override
            public long getRowCount() {
                return group.getNum_rows();
            }
        };
        return new ColumnIOFactory(footer.getCreated_by())
                .getColumnIO(new MessageType("row", root.types()))
                .getRecordReader(pages, new RecordMaterializer<Json.Obj>() {
                    @Override
                    public Json.Obj getCurrentRecord() {
                        return row;
                    }

                    @Override
                    public GroupConverter getRootConverter() {
                        return root;
                    }
                });
    }

    @Override
    public @Nullable List<String> columns() {
        return null;
    }

    @Override
    public List<ColumnSetting> types() {
        return root.columnTypes();
    }
}
