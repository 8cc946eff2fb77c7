package dev.millrace.formats.input;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.BiConsumer;
import javax.xml.namespace.QName;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;

/** Steps through the elements of an XML document, in bounded memory. It reads no DTD and fetches nothing. */
public final class XmlInput implements Closeable {
    private static final int MAX_DEPTH = 200;

    private final RecordInput in;
    private final XMLStreamReader xml;
    private int depth;

    public XmlInput(InputStream bytes, Limits limits, MemoryMeter meter) {
        XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
        factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
        // With no DTD there are no entities to expand, and these limits would only count each &amp; of a large file.
        factory.setProperty("jdk.xml.totalEntitySizeLimit", 0);
        factory.setProperty("jdk.xml.maxGeneralEntitySizeLimit", 0);
        factory.setProperty("jdk.xml.maxElementDepth", MAX_DEPTH);
        in = new RecordInput(bytes, limits, meter);
        try {
            xml = factory.createXMLStreamReader(in);
        } catch (XMLStreamException e) {
            throw malformed(e);
        }
    }

    /** Moves to the next element at any depth, which begins a new record. False at the end of the document. */
    public boolean nextElement() {
        for (int event = next(); event != XMLStreamConstants.END_DOCUMENT; event = next()) {
            in.nextRecord();
            if (event == XMLStreamConstants.START_ELEMENT) {
                return true;
            }
        }
        return false;
    }

    /**
     * Moves to the next child of the element at a depth, past whatever is left of the last child. False at that
     * element's end. Its own text on the way is added to {@code text}.
     */
    public boolean nextChild(int parentDepth, @Nullable StringBuilder text) {
        while (depth >= parentDepth) {
            int event = next();
            if (event == XMLStreamConstants.START_ELEMENT && depth == parentDepth + 1) {
                return true;
            } else if (text != null && depth == parentDepth && event != XMLStreamConstants.COMMENT && xml.hasText()) {
                text.append(xml.getTextCharacters(), xml.getTextStart(), xml.getTextLength());
            }
        }
        return false;
    }

    /** Reads the current element to its end, and returns its text without that of its children. */
    public String text() {
        StringBuilder text = new StringBuilder();
        int own = depth;
        boolean more = true;
        while (more) {
            more = nextChild(own, text);
        }
        return text.toString();
    }

    /** The depth of the current element; 1 for the root. */
    public int depth() {
        return depth;
    }

    /** The current element's name, without a prefix. */
    public String name() {
        return xml.getLocalName();
    }

    public String namespace() {
        return requireNonNullElse(xml.getNamespaceURI(), "");
    }

    /** The attribute with this local name; empty if there is none. */
    public String attribute(String name) {
        return requireNonNullElse(xml.getAttributeValue(null, name), "");
    }

    public void forEachAttribute(BiConsumer<QName, String> action) {
        for (int i = 0; i < xml.getAttributeCount(); i++) {
            action.accept(xml.getAttributeName(i), xml.getAttributeValue(i));
        }
    }

    public long line() {
        return xml.getLocation().getLineNumber();
    }

    private int next() {
        try {
            int event = xml.next();
            depth += event == XMLStreamConstants.START_ELEMENT ? 1 : event == XMLStreamConstants.END_ELEMENT ? -1 : 0;
            return event;
        } catch (XMLStreamException e) {
            throw malformed(e);
        }
    }

    private static Problem malformed(XMLStreamException e) {
        String place = e.getLocation() == null
                ? ""
                : " at line " + e.getLocation().getLineNumber() + ", column "
                        + e.getLocation().getColumnNumber();
        return Problem.invalid("malformed XML" + place + ": "
                + String.valueOf(e.getMessage())
                        .replaceFirst("(?s).*?Message: ", "")
                        .replaceAll("\\p{Cntrl}", " "));
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
