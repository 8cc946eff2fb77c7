package dev.millrace.formats.rdf;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.io.UnsupportedEncodingException;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import javax.xml.parsers.ParserConfigurationException;
import org.apache.jena.riot.system.ErrorHandler;
import org.apache.jena.util.JenaXMLInput;
import org.jspecify.annotations.Nullable;
import org.xml.sax.Attributes;
import org.xml.sax.InputSource;
import org.xml.sax.Locator;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.XMLReader;
import org.xml.sax.ext.DefaultHandler2;
import org.xml.sax.helpers.LocatorImpl;

/**
 * Reads the DOCTYPE of an RDF/XML document before Jena does. Jena loads no external entity, but reads each as empty text,
 * which would lose data silently. Short internal entities are allowed, because ontologies abbreviate namespaces with them.
 */
final class XmlDoctypeCheck extends DefaultHandler2 {
    private static final int MAX_ENTITY_CHARS = 1_024;
    private static final Pattern REFERENCE = Pattern.compile("&([^#;&][^;&]*);");

    /** Ends the parse when no more declarations can follow. */
    private static final class EndOfPrologException extends SAXException {
        private static final long serialVersionUID = 1L;
    }

    /** Sees the bytes that are read from a stream. It does not close that stream. */
    private abstract static class ObservedStream extends InputStream {
        private final InputStream in;

        ObservedStream(InputStream in) {
            this.in = in;
        }

        abstract void observe(byte[] bytes, int from, int count);

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
        }

        @Override
        public int read(byte[] bytes, int from, int length) throws IOException {
            int count = in.read(bytes, from, length);
            observe(bytes, from, Math.max(0, count));
            return count;
        }
    }

    private final ErrorHandler errors;
    private final LongConsumer onExpansion;
    private final Map<String, Long> lengths =
            new HashMap<>(Map.of("amp", 1L, "lt", 1L, "gt", 1L, "apos", 1L, "quot", 1L));
    private Locator place = new LocatorImpl();
    private long longest;

    /** {@code errors} must throw. */
    XmlDoctypeCheck(ErrorHandler errors, LongConsumer onExpansion) {
        this.errors = errors;
        this.onExpansion = onExpansion;
    }

    void check(String document) {
        readProlog(new InputSource(new StringReader(document)));
        onExpansion.accept(longest * document.chars().filter(c -> c == '&').count());
    }

    /** Returns the whole document again. */
    InputStream check(InputStream document) {
        ByteArrayOutputStream start = new ByteArrayOutputStream();
        readProlog(new InputSource(new ObservedStream(document) {
            @Override
            void observe(byte[] bytes, int from, int count) {
                start.write(bytes, from, count);
            }
        }));
        InputStream rest = new ObservedStream(document) {
            @Override
            void observe(byte[] bytes, int from, int count) {
                reportReferences(bytes, from, count);
            }
        };
        byte[] read = start.toByteArray();
        reportReferences(read, 0, read.length);
        return new SequenceInputStream(new ByteArrayInputStream(read), rest);
    }

    private void reportReferences(byte[] bytes, int from, int count) {
        if (longest > 0) {
            onExpansion.accept(longest
                    * IntStream.range(from, from + count)
                            .filter(i -> bytes[i] == '&')
                            .count());
        }
    }

    private void readProlog(InputSource source) {
        try {
            XMLReader reader = JenaXMLInput.createXMLReader();
            reader.setContentHandler(this);
            reader.setErrorHandler(this);
            reader.setProperty("http://xml.org/sax/properties/lexical-handler", this);
            reader.setProperty("http://xml.org/sax/properties/declaration-handler", this);
            reader.parse(source);
        } catch (EndOfPrologException expected) {
            // Jena reads the rest.
        } catch (SAXParseException malformed) {
            errors.error(malformed.getMessage(), malformed.getLineNumber(), malformed.getColumnNumber());
        } catch (UnsupportedEncodingException unknown) {
            refuse("the encoding " + Problem.quote(requireNonNullElse(unknown.getMessage(), "")) + " is unknown");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (SAXException | ParserConfigurationException e) {
            throw new IllegalStateException("the XML parser cannot report declarations", e);
        }
    }

    private void refuse(String message) {
        errors.error(message, place.getLineNumber(), place.getColumnNumber());
    }

    @Override
    public void setDocumentLocator(Locator locator) {
        place = locator;
    }

    @Override
    public void startDTD(String name, @Nullable String publicId, @Nullable String systemId) {
        if (systemId != null) {
            refuse("the hub loads no external DTD; put its declarations into the document itself");
        }
    }

    @Override
    public void externalEntityDecl(String name, @Nullable String publicId, String systemId) {
        refuse("the hub loads no external entity; put the text of " + Problem.quote(name)
                + " into the document itself");
    }

    @Override
    public void internalEntityDecl(String name, String value) {
        long length = value.length();
        for (Matcher reference = REFERENCE.matcher(value); reference.find(); ) {
            length += lengths.getOrDefault(reference.group(1), (long) MAX_ENTITY_CHARS);
        }
        if (name.startsWith("%") || length > MAX_ENTITY_CHARS) {
            refuse("the entity " + Problem.quote(name) + " must be a general one of at most " + MAX_ENTITY_CHARS
                    + " characters, and use only entities declared before it");
        }
        lengths.putIfAbsent(name, length);
        longest = Math.max(longest, length);
    }

    /** A default is copied into every element, so a small document could expand without bound. */
    @Override
    public void attributeDecl(String element, String name, String type, @Nullable String mode, @Nullable String value) {
        if (value != null) {
            refuse("the attribute " + Problem.quote(name) + " has a default; write its value into the elements");
        }
    }

    @Override
    public void endDTD() throws SAXException {
        throw new EndOfPrologException();
    }

    @Override
    public void startElement(String namespace, String localName, String name, Attributes attributes)
            throws SAXException {
        throw new EndOfPrologException();
    }
}
