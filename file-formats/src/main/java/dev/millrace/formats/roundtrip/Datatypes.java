package dev.millrace.formats.roundtrip;

import dev.millrace.formats.rdf.JenaInitializer;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Problem;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.jena.datatypes.RDFDatatype;
import org.apache.jena.datatypes.TypeMapper;
import org.apache.jena.datatypes.xsd.XSDDatatype;
import org.jspecify.annotations.Nullable;

/** Checks literals against the datatypes of XML Schema. Other datatypes take any text. */
final class Datatypes {
    /** Parsing a number takes time that grows with the square of its length. */
    private static final int MAX_NUMBER_CHARS = 10_000;

    private static final Pattern LONG_TEXTS = Pattern.compile(".*(Binary|[sS]tring|token|anyURI)");

    static {
        JenaInitializer.ensureInitialized();
    }

    private Datatypes() {}

    static boolean fits(String text, String datatype) {
        RDFDatatype type =
                datatype.startsWith(Vocabulary.XSD) ? TypeMapper.getInstance().getTypeByName(datatype) : null;
        try {
            return !(type instanceof XSDDatatype)
                    || ((text.length() <= MAX_NUMBER_CHARS
                                    || LONG_TEXTS.matcher(datatype).matches())
                            && type.isValid(text));
        } catch (IllegalArgumentException | ArithmeticException outOfRange) {
            return false;
        }
    }

    /** The literals that do not fit their datatypes, in lists and children too. */
    static Set<Value.Typed> illTyped(Value value) {
        Set<Value.Typed> found = new LinkedHashSet<>();
        value.forEachLeaf(leaf -> {
            if (leaf instanceof Value.Child child) {
                child.entity().members().values().forEach(member -> found.addAll(illTyped(member)));
            } else if (leaf instanceof Value.Typed typed && !fits(typed.lexical(), typed.datatype())) {
                found.add(typed);
            }
        });
        return found;
    }

    /** Refuses the ill-typed literals that an edit has brought in. */
    static Value checkEdit(@Nullable Value before, Value now) {
        Set<Value.Typed> added = illTyped(now);
        if (before != null) {
            added.removeAll(illTyped(before));
        }
        if (!added.isEmpty()) {
            Value.Typed first = added.iterator().next();
            throw Problem.invalid(Problem.quote(first.lexical()) + " is not a valid "
                    + first.datatype().replace(Vocabulary.XSD, "xsd:"));
        }
        return now;
    }
}
