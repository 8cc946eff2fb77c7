package dev.millrace.web.http;

import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.wire.Rendering;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

/** Writes a JSON array whose elements come a few at a time, with the punctuation between them across chunks. */
public final class JsonArrayWriter implements StreamedBody.ChunkWriter {
    /** Adds some elements, and says whether more may follow. It calls {@code element} before each, for where to write it. */
    @FunctionalInterface
    public interface Elements {
        boolean write(Supplier<JsonOutput> element);
    }

    private final Elements elements;
    private boolean opened;

    public JsonArrayWriter(Elements elements) {
        this.elements = elements;
    }

    /** An array that starts with a context. */
    public static JsonArrayWriter withContext(Rendering rendering, Elements elements) {
        AtomicBoolean first = new AtomicBoolean(true);
        return new JsonArrayWriter(element -> {
            if (first.getAndSet(false)) {
                rendering.context(element.get());
            }
            return elements.write(element);
        });
    }

    @Override
    public boolean write(JsonOutput out) {
        boolean more = elements.write(() -> {
            out.raw(opened ? ',' : '[');
            opened = true;
            return out;
        });
        if (!more) {
            out.raw(opened ? "]" : "[]");
        }
        return more;
    }
}
