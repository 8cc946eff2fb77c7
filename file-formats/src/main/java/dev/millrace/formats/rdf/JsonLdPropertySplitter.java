package dev.millrace.formats.rdf;

import com.apicatalog.jsonld.JsonLd;
import com.apicatalog.jsonld.JsonLdError;
import com.apicatalog.jsonld.JsonLdOptions;
import com.apicatalog.jsonld.document.JsonDocument;
import com.apicatalog.jsonld.json.JsonProvider;
import dev.millrace.schemas.entity.Vocabulary;
import jakarta.json.JsonArray;
import jakarta.json.JsonNumber;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import jakarta.json.stream.JsonGenerator;
import java.io.StringReader;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;

/**
 * Keeps Titanium's time linear. It compares each value of a property with all the earlier ones, so this spreads the values
 * over numbered aliases of the property, and restores the property in the triples. It also
 * spells out the numbers that Titanium would round. An instance serves one document.
 */
public final class JsonLdPropertySplitter {
    private static final int VALUES_PER_ALIAS = 32;

    /** It begins with the lowest character of an IRI, so aliases sort right after their property. */
    private final String marker = "!" + UUID.randomUUID().toString().substring(0, 8) + "!";

    private final Map<String, Integer> counts = new HashMap<>();

    /** The document in expanded form, with aliases. */
    public String split(String document, JsonLdOptions options) throws JsonLdError {
        JsonArray expanded = JsonLd.expand(JsonDocument.of(new StringReader(document)))
                .options(options)
                .get();
        StringWriter text = new StringWriter();
        try (JsonGenerator out = JsonProvider.instance().createGenerator(text)) {
            // An IRI that expansion left relative must stay so.
            out.writeStartObject()
                    .writeStartObject("@context")
                    .writeNull("@base")
                    .writeEnd();
            write(expanded, out.writeKey("@graph"));
            out.writeEnd();
        }
        return text.toString();
    }

    Triple restore(Triple triple) {
        return triple.getPredicate().isURI() && triple.getPredicate().getURI().contains(marker)
                ? Triple.create(
                        triple.getSubject(),
                        NodeFactory.createURI(propertyOf(triple.getPredicate().getURI())),
                        triple.getObject())
                : triple;
    }

    /** The property that a predicate is, or is an alias of. */
    public String propertyOf(String predicate) {
        int at = predicate.lastIndexOf(marker);
        return at < 0 ? predicate : predicate.substring(0, at);
    }

    private void write(JsonValue value, JsonGenerator out) {
        if (value instanceof JsonArray array) {
            out.writeStartArray();
            array.forEach(item -> write(item, out));
            out.writeEnd();
        } else if (value instanceof JsonObject object && !object.containsKey("@value")) {
            out.writeStartObject();
            object.forEach((name, member) -> {
                if (name.startsWith("@") || !(member instanceof JsonArray values)) {
                    write(member, out.writeKey(name));
                } else {
                    writeProperty(name, values, out);
                }
            });
            out.writeEnd();
        } else if (value instanceof JsonObject object && object.get("@value") instanceof JsonNumber number) {
            writeNumber(object, number.bigDecimalValue(), out);
        } else {
            out.write(value);
        }
    }

    /** Counts across the document, because many objects may describe one node. */
    private void writeProperty(String name, JsonArray values, JsonGenerator out) {
        int first = counts.merge(name, values.size(), Integer::sum) - values.size();
        for (int from = 0, to; from < values.size(); from = to) {
            int alias = (first + from) / VALUES_PER_ALIAS;
            to = Math.min(values.size(), (alias + 1) * VALUES_PER_ALIAS - first);
            out.writeStartArray(alias == 0 ? name : name + marker + String.format(Locale.ROOT, "%07d", alias));
            values.subList(from, to).forEach(value -> write(value, out));
            out.writeEnd();
        }
    }

    /** Titanium rounds a number to 16 digits, and gives it an exponent even if its datatype allows none. */
    private static void writeNumber(JsonObject literal, BigDecimal number, JsonGenerator out) {
        String type = literal.getString("@type", "");
        String lexical = type.equals("@json") ? null : JsonLdNumbers.exactForm(number, type);
        if (lexical == null) {
            out.write(literal);
        } else {
            out.writeStartObject()
                    .write("@value", lexical)
                    .write("@type", type.isEmpty() ? Vocabulary.XSD + "double" : type)
                    .writeEnd();
        }
    }
}
