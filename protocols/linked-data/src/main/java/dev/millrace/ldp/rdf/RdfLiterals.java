package dev.millrace.ldp.rdf;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.TripleWriter;
import java.io.ByteArrayInputStream;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.TextDirection;
import org.apache.jena.graph.Triple;

/** Converts between RDF literals and entity values. A round trip preserves the lexical form. */
public final class RdfLiterals {
    public static final String JSON = Vocabulary.RDF + "JSON";

    /** JSON's null. It is a literal in Terse; other formats omit its triple. */
    public static final Node NULL = typed("null", LdpTerms.HUB + "null");

    /** Followed by {@code ltr} or {@code rtl}: the datatype of a string that has a direction but no language. */
    private static final String DIRECTION_DATATYPE_PREFIX = LdpTerms.HUB + "direction-";

    private static final int MAX_NUMBER_LENGTH = 1_000;
    private static final Pattern LANGUAGE = Pattern.compile("[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8}){0,30}");
    private static final Pattern NUMBER = Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+)?([eE][+-]?\\d+)?");

    private RdfLiterals() {}

    public static Node typed(String lexical, String datatype) {
        return NodeFactory.createLiteralDT(lexical, NodeFactory.getType(datatype));
    }

    public static boolean isLanguageTag(String tag) {
        return LANGUAGE.matcher(tag).matches();
    }

    /** The literal for a value that is not a reference, a child or a list. */
    public static Node toLiteral(Value value) {
        if (value instanceof Value.Typed literal) {
            return typed(literal.lexical(), TripleWriter.escapeIri(literal.datatype()));
        } else if (value instanceof Value.Tagged tagged) {
            return tagged(tagged);
        } else if (value instanceof Value.Opaque opaque) {
            return typed(text(opaque.json()), JSON);
        } else if (value instanceof Value.Number number) {
            return typed(number.digits(), datatype(number.digits()));
        } else if (value instanceof Value.Word) {
            return value == Value.Word.NULL
                    ? NULL
                    : typed(String.valueOf(value == Value.Word.TRUE), Vocabulary.XSD + "boolean");
        }
        return NodeFactory.createLiteralString(requireNonNull(value.string()));
    }

    private static Node tagged(Value.Tagged value) {
        String direction =
                "ltr".equals(value.direction()) || "rtl".equals(value.direction()) ? value.direction() : null;
        if (!isLanguageTag(value.language())) {
            return typed(value.text(), direction == null ? Vocabulary.STRING : DIRECTION_DATATYPE_PREFIX + direction);
        }
        return direction == null
                ? NodeFactory.createLiteralLang(value.text(), value.language())
                : NodeFactory.createLiteralDirLang(value.text(), value.language(), direction);
    }

    /** The simplest value that converts back to this literal: a number or boolean if JSON has the same lexical form. */
    public static Value toValue(Node literal) {
        String lexical = literal.getLiteralLexicalForm();
        String datatype = literal.getLiteralDatatypeURI();
        if (!literal.getLiteralLanguage().isEmpty()) {
            TextDirection direction = literal.getLiteralBaseDirection();
            return new Value.Tagged(
                    lexical, literal.getLiteralLanguage(), direction == null ? null : direction.direction());
        } else if (datatype.equals(DIRECTION_DATATYPE_PREFIX + "ltr")
                || datatype.equals(DIRECTION_DATATYPE_PREFIX + "rtl")) {
            return new Value.Tagged(lexical, "", datatype.substring(DIRECTION_DATATYPE_PREFIX.length()));
        } else if (literal.equals(NULL)) {
            return Value.Word.NULL;
        } else if (datatype.equals(Vocabulary.XSD + "boolean") && (lexical.equals("true") || lexical.equals("false"))) {
            return lexical.equals("true") ? Value.Word.TRUE : Value.Word.FALSE;
        } else if (lexical.length() <= MAX_NUMBER_LENGTH
                && NUMBER.matcher(lexical).matches()
                && datatype.equals(datatype(lexical))) {
            return new Value.Number(lexical);
        }
        return datatype.equals(JSON) ? json(lexical) : Value.typed(lexical, datatype);
    }

    /** The graph reduced to what RDF 1.1 can express: no nulls, and no base direction on strings. */
    public static Set<Triple> toRdf11(Collection<Triple> graph) {
        Set<Triple> plain = new LinkedHashSet<>();
        for (Triple triple : graph) {
            Node object = triple.getObject();
            if (object.isLiteral()
                    && (object.getLiteralBaseDirection() != null
                            || object.getLiteralDatatypeURI().startsWith(DIRECTION_DATATYPE_PREFIX))) {
                Node text = tagged(new Value.Tagged(object.getLiteralLexicalForm(), object.getLiteralLanguage(), null));
                plain.add(Triple.create(triple.getSubject(), triple.getPredicate(), text));
            } else if (!object.equals(NULL)) {
                plain.add(triple);
            }
        }
        return plain;
    }

    /** Parses a JSON number. Refuses one so large that arithmetic on it would be slow. */
    public static BigDecimal parseNumber(String digits) {
        if (digits.length() > MAX_NUMBER_LENGTH || digits.matches(".*[eE][+-]?0*[1-9]\\d{4,}")) {
            throw Problem.invalid(
                    "the number " + Problem.quote(digits) + " has too many digits; send it as a typed string");
        }
        return new BigDecimal(digits);
    }

    private static String datatype(String digits) {
        return Vocabulary.XSD
                + (digits.contains("e") || digits.contains("E")
                        ? "double"
                        : digits.contains(".") ? "decimal" : "integer");
    }

    private static Value json(String lexical) {
        try {
            Json json = JsonInput.parse(new ByteArrayInputStream(lexical.getBytes(UTF_8)), Limits.DEFAULT);
            return text(json).equals(lexical) ? new Value.Opaque(json) : new Value.Typed(lexical, JSON);
        } catch (Problem notJson) {
            return new Value.Typed(lexical, JSON);
        }
    }

    private static String text(Json json) {
        return new String(sorted(json).bytes(), UTF_8);
    }

    /** JSON-LD orders the members of a JSON literal by name. */
    private static Json sorted(Json json) {
        if (json instanceof Json.Obj object) {
            return new Json.Obj(object.members().stream()
                    .map(member -> new Json.Member(member.name(), sorted(member.value())))
                    .sorted(Comparator.comparing(Json.Member::name))
                    .toList());
        }
        return json instanceof Json.Array array
                ? new Json.Array(array.items().stream().map(RdfLiterals::sorted).toList())
                : json;
    }
}
