package dev.millrace.formats.parquet;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.mapping.NumberCellParser;
import dev.millrace.schemas.json.Json;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Base64;
import java.util.UUID;
import java.util.function.Consumer;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.TimeUnit;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.io.api.PrimitiveConverter;
import org.jspecify.annotations.Nullable;

/** Turns the values of one column into JSON, by the column's logical type. Dates and times become ISO text. */
final class ParquetValues extends PrimitiveConverter {
    private static final long JULIAN_DAY_OF_1970 = 2_440_588;
    private static final long NANOS_PER_SECOND = 1_000_000_000;
    private static final int MAX_SCALE = 1_000;

    private final SchemaElement column;
    private final LogicalType logical;
    private final Consumer<Json> sink;

    ParquetValues(SchemaElement column, Consumer<Json> sink) {
        this.column = column;
        this.logical = requireNonNullElse(column.getLogicalType(), new LogicalType());
        this.sink = sink;
    }

    /** The {@code --type} that the column's text has, if any. */
    @Nullable
    String type() {
        return isDate() || isTimestamp() || column.getType().name().equals("INT96")
                ? "date"
                : logical.isSetJSON() || was(ConvertedType.JSON) ? "json" : null;
    }

    /** Older files have only the converted type. */
    private boolean was(ConvertedType... types) {
        return Arrays.asList(types).contains(column.getConverted_type());
    }

    private boolean isDate() {
        return logical.isSetDATE() || was(ConvertedType.DATE);
    }

    private boolean isTimestamp() {
        return logical.isSetTIMESTAMP() || was(ConvertedType.TIMESTAMP_MILLIS, ConvertedType.TIMESTAMP_MICROS);
    }

    private boolean isDecimal() {
        return logical.isSetDECIMAL() || was(ConvertedType.DECIMAL);
    }

    private boolean isUnsigned() {
        return logical.isSetINTEGER()
                ? !logical.getINTEGER().isIsSigned()
                : was(ConvertedType.UINT_32, ConvertedType.UINT_64);
    }

    @Override
    public void addBoolean(boolean value) {
        sink.accept(Json.of(value));
    }

    @Override
    public void addInt(int value) {
        addLong(isUnsigned() ? Integer.toUnsignedLong(value) : value);
    }

    @Override
    public void addLong(long value) {
        if (isDecimal()) {
            decimal(BigInteger.valueOf(value));
        } else if (isDate()) {
            text(LocalDate.ofEpochDay(value).toString());
        } else if (isTimestamp()) {
            long perSecond =
                    perSecond(logical.isSetTIMESTAMP() ? logical.getTIMESTAMP().getUnit() : null);
            LocalDateTime time = LocalDateTime.ofEpochSecond(
                    Math.floorDiv(value, perSecond),
                    (int) (Math.floorMod(value, perSecond) * (NANOS_PER_SECOND / perSecond)),
                    ZoneOffset.UTC);
            text(time.format(DateTimeFormatter.ISO_LOCAL_DATE_TIME)
                    + (!logical.isSetTIMESTAMP() || logical.getTIMESTAMP().isIsAdjustedToUTC() ? "Z" : ""));
        } else if (logical.isSetTIME() || was(ConvertedType.TIME_MILLIS, ConvertedType.TIME_MICROS)) {
            text(LocalTime.ofNanoOfDay(value
                            * (NANOS_PER_SECOND
                                    / perSecond(
                                            logical.isSetTIME()
                                                    ? logical.getTIME().getUnit()
                                                    : null)))
                    .format(DateTimeFormatter.ISO_LOCAL_TIME));
        } else {
            sink.accept(new Json.Number(isUnsigned() ? Long.toUnsignedString(value) : Long.toString(value)));
        }
    }

    private long perSecond(@Nullable TimeUnit unit) {
        boolean millis =
                unit != null ? unit.isSetMILLIS() : was(ConvertedType.TIMESTAMP_MILLIS, ConvertedType.TIME_MILLIS);
        return millis ? 1_000 : unit != null && unit.isSetNANOS() ? NANOS_PER_SECOND : 1_000_000;
    }

    @Override
    public void addFloat(float value) {
        floating(Float.toString(value), Float.isFinite(value));
    }

    @Override
    public void addDouble(double value) {
        floating(Double.toString(value), Double.isFinite(value));
    }

    /** JSON has no number for NaN or infinity. */
    private void floating(String digits, boolean finite) {
        sink.accept(
                finite ? new Json.Number(NumberCellParser.canonical(new BigDecimal(digits))) : new Json.Text(digits));
    }

    @Override
    public void addBinary(Binary value) {
        ByteBuffer bytes = value.toByteBuffer();
        if (isDecimal()) {
            decimal(new BigInteger(value.getBytes()));
        } else if (logical.isSetUUID()) {
            text(new UUID(bytes.getLong(), bytes.getLong()).toString());
        } else if (logical.isSetFLOAT16()) {
            addFloat(halfPrecision(bytes.order(ByteOrder.LITTLE_ENDIAN).getShort()));
        } else if (column.getType().name().equals("INT96")) {
            LocalTime time =
                    LocalTime.ofNanoOfDay(bytes.order(ByteOrder.LITTLE_ENDIAN).getLong());
            text(LocalDate.ofEpochDay(bytes.getInt() - JULIAN_DAY_OF_1970)
                    .atTime(time)
                    .format(DateTimeFormatter.ISO_LOCAL_DATE_TIME));
        } else if (logical.isSetSTRING()
                || logical.isSetENUM()
                || logical.isSetJSON()
                || was(ConvertedType.UTF8, ConvertedType.ENUM, ConvertedType.JSON)) {
            text(value.toStringUsingUTF8());
        } else {
            text(Base64.getEncoder().encodeToString(value.getBytes()));
        }
    }

    private static float halfPrecision(short bits) {
        int exponent = (bits >> 10) & 0x1F;
        int fraction = bits & 0x3FF;
        float size = exponent == 0x1F
                ? (fraction == 0 ? Float.POSITIVE_INFINITY : Float.NaN)
                : Math.scalb((float) (exponent == 0 ? fraction : fraction + 0x400), Math.max(exponent, 1) - 25);
        return bits < 0 ? -size : size;
    }

    private void decimal(BigInteger unscaled) {
        int scale = logical.isSetDECIMAL() ? logical.getDECIMAL().getScale() : column.getScale();
        BigDecimal number = new BigDecimal(unscaled, scale);
        sink.accept(new Json.Number(scale >= 0 && scale < MAX_SCALE ? number.toPlainString() : number.toString()));
    }

    private void text(String text) {
        sink.accept(new Json.Text(text));
    }
}
