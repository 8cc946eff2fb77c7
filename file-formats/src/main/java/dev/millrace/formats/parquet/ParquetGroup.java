package dev.millrace.formats.parquet;

import dev.millrace.formats.mapping.ColumnSetting;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.io.api.Converter;
import org.apache.parquet.io.api.GroupConverter;
import org.apache.parquet.schema.GroupType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;

/** Assembles one group of a Parquet schema as a JSON object, or as an array if it is a list or a map. Nulls are left out. */
final class ParquetGroup extends GroupConverter {
    private static final int MAX_DEPTH = 50;

    private final SchemaElement element;
    private final Consumer<Json> sink;
    private final List<SchemaElement> fields = new ArrayList<>();
    private final List<Converter> converters = new ArrayList<>();
    private final List<Type> types = new ArrayList<>();
    private final List<List<Json>> values = new ArrayList<>();

    /** Takes the group's fields from the flattened schema. {@code onValue} sees each value as it is added. */
    ParquetGroup(
            SchemaElement element,
            Iterator<SchemaElement> schema,
            int depth,
            Consumer<Json> onValue,
            Consumer<Json> sink) {
        this.element = element;
        this.sink = sink;
        if (depth > MAX_DEPTH) {
            throw Problem.invalid("the Parquet schema is nested more than " + MAX_DEPTH + " levels deep");
        }
        for (int i = 0; i < element.getNum_children(); i++) {
            SchemaElement field = schema.next();
            List<Json> own = new ArrayList<>();
            Type.Repetition repetition =
                    Type.Repetition.valueOf(field.getRepetition_type().name());
            if (field.isSetType()) {
                converters.add(new ParquetValues(field, onValue.andThen(own::add)));
                PrimitiveType.PrimitiveTypeName name = PrimitiveType.PrimitiveTypeName.valueOf(
                        field.getType().name().replaceFirst("^BYTE_ARRAY", "BINARY"));
                types.add(new PrimitiveType(repetition, name, field.getType_length(), field.getName()));
            } else {
                ParquetGroup group = new ParquetGroup(field, schema, depth + 1, onValue, onValue.andThen(own::add));
                converters.add(group);
                types.add(new GroupType(repetition, field.getName(), group.types));
            }
            fields.add(field);
            values.add(own);
        }
    }

    List<Type> types() {
        return types;
    }

    /** The types of the columns that hold dates or JSON as text. */
    List<ColumnSetting> columnTypes() {
        List<ColumnSetting> settings = new ArrayList<>();
        for (int i = 0; i < fields.size(); i++) {
            String type = converters.get(i) instanceof ParquetValues column ? column.type() : null;
            if (type != null) {
                settings.add(new ColumnSetting(fields.get(i).getName(), type));
            }
        }
        return settings;
    }

    @Override
    public Converter getConverter(int field) {
        return converters.get(field);
    }

    @Override
    public void start() {
        values.forEach(List::clear);
    }

    @Override
    public void end() {
        boolean list = element.getConverted_type() == ConvertedType.LIST
                || (element.isSetLogicalType() && element.getLogicalType().isSetLIST());
        boolean map = element.getConverted_type() == ConvertedType.MAP
                || (element.isSetLogicalType() && element.getLogicalType().isSetMAP());
        if ((list || map) && fields.size() == 1) {
            // The standard layout of a list wraps each item in a group of one field.
            boolean wrapped = list
                    && fields.get(0).getNum_children() == 1
                    && !fields.get(0).getName().matches("array|.*_tuple");
            sink.accept(new Json.Array(values.get(0).stream()
                    .map(item -> wrapped && item instanceof Json.Obj wrapper
                            ? (wrapper.members().isEmpty()
                                    ? Json.Word.NULL
                                    : wrapper.members().get(0).value())
                            : item)
                    .toList()));
            return;
        }
        List<Json.Member> members = new ArrayList<>(fields.size());
        for (int i = 0; i < fields.size(); i++) {
            if (fields.get(i).getRepetition_type() == FieldRepetitionType.REPEATED) {
                members.add(new Json.Member(fields.get(i).getName(), new Json.Array(List.copyOf(values.get(i)))));
            } else if (!values.get(i).isEmpty()) {
                members.add(
                        new Json.Member(fields.get(i).getName(), values.get(i).get(0)));
            }
        }
        sink.accept(new Json.Obj(members));
    }
}
