package dev.millrace.formats.rdf;

import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.WeakHashMap;
import org.apache.jena.datatypes.BaseDatatype;
import org.apache.jena.datatypes.RDFDatatype;
import org.apache.jena.datatypes.TypeMapper;
import org.jspecify.annotations.Nullable;

/** Jena's own registry keeps every datatype that a document has ever named. This one forgets those that no literal has. */
final class WeakTypeMapper extends TypeMapper {
    /** The key is the datatype's own string, so an entry lives as long as its datatype. */
    private final Map<String, WeakReference<RDFDatatype>> unknown = new WeakHashMap<>();

    private final TypeMapper standard = getInstance();

    private WeakTypeMapper() {}

    static void install() {
        setInstance(new WeakTypeMapper());
    }

    @Override
    public @Nullable RDFDatatype getTypeByName(@Nullable String uri) {
        return standard.getTypeByName(uri);
    }

    @Override
    public @Nullable RDFDatatype getTypeByClass(Class<?> type) {
        return standard.getTypeByClass(type);
    }

    @Override
    public @Nullable RDFDatatype getTypeByValue(Object value) {
        return standard.getTypeByValue(value);
    }

    @Override
    public @Nullable RDFDatatype getSafeTypeByName(@Nullable String uri) {
        RDFDatatype registered = uri == null ? null : getTypeByName(uri);
        if (uri == null || registered != null) {
            return registered;
        }
        synchronized (unknown) {
            WeakReference<RDFDatatype> known = unknown.get(uri);
            RDFDatatype type = known == null ? null : known.get();
            if (type == null) {
                type = new BaseDatatype(uri);
                unknown.remove(uri);
                unknown.put(type.getURI(), new WeakReference<>(type));
            }
            return type;
        }
    }
}
