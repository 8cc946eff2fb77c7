package dev.millrace.schemas.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The prefixes and datatypes in scope while a document is read. Not thread-safe. */
public final class Context {
    private static final Map<String, String> PREDECLARED = Map.of(
            "wod", Vocabulary.WOD,
            "rdf", Vocabulary.RDF,
            "rdfs", Vocabulary.RDFS,
            "owl", Vocabulary.OWL,
            "xsd", Vocabulary.XSD);
    private static final Set<String> SCHEMES = Set.of("urn", "mailto", "tag", "did", "tel");
    private static final Pattern SCHEME = Pattern.compile("(?!ns\\d+$)[A-Za-z][A-Za-z0-9+.-]*");

    /** These two are also common prefixes, but no name under such a prefix looks like this. */
    private static final Pattern GEO_OR_DOI = Pattern.compile("(?is)geo:-?[\\d.]+,-?\\d.*|doi:10\\.\\d+.*/.+");

    private static final int MAX_CACHED_NAMES = 1024;
    private static final int MAX_UNREPORTED_EXPANSION = 8 << 10;

    private final String defaultNamespace;
    private final Limits limits;
    private final Function<String, @Nullable String> outer;
    private final Map<String, String> namespaces = new HashMap<>();
    private final Map<String, String> terms = new HashMap<>();
    private final Map<String, String> datatypes = new HashMap<>();
    private final Map<String, String> names = new HashMap<>();
    private boolean verbatim;
    private @Nullable Context anyScheme;
    private LongConsumer declarationListener = chars -> {};

    /**
     * The total length of the expanded URIs in the current entity, shared with inner contexts. Short names can expand
     * to long URIs.
     */
    private ByteCounter expanded = new ByteCounter();

    private static final class ByteCounter {
        long count;
        LongConsumer listener = total -> {};
    }

    /** Tells the listener the characters that each declaration adds, here or in an inner context. It may throw. */
    public Context onDeclaration(LongConsumer listener) {
        declarationListener = listener;
        return this;
    }

    /** Tells the listener the total length of an entity's expanded URIs as it grows beyond 8 KiB. It may throw. */
    public Context onExpansion(LongConsumer listener) {
        expanded.listener = listener;
        return this;
    }

    /** Only the predeclared prefixes. Bare names take {@code defaultNamespace}. */
    public Context(String defaultNamespace, Limits limits) {
        this(defaultNamespace, limits, prefix -> null);
    }

    /** Also knows the prefixes that {@code outer} expands. */
    public Context(String defaultNamespace, Limits limits, Function<String, @Nullable String> outer) {
        this.defaultNamespace = defaultNamespace;
        this.limits = limits;
        this.outer = outer;
    }

    /** For stored entities, in which every name is a full URI of whatever scheme. */
    static Context verbatim() {
        Context context = new Context("", Limits.NONE);
        context.verbatim = true;
        return context;
    }

    public Limits limits() {
        return limits;
    }

    /**
     * This context with further declarations, which take precedence: {@code namespaces} and {@code datatypes}, or a
     * flat map of prefixes, each a URI or an object with {@code @id} and {@code @type}.
     */
    public Context with(Json.Obj declarations) {
        Context inner = new Context(defaultNamespace, limits, this::namespace);
        inner.expanded = expanded;
        inner.terms.putAll(terms);
        inner.datatypes.putAll(datatypes);
        inner.declarationListener = declarationListener;
        inner.extend(declarations);
        return inner;
    }

    /** Like {@link #with}, but changes this context. A document may have any number of contexts, which must not form a chain. */
    public void extend(Json.Obj declarations) {
        anyScheme = null;
        names.clear();
        List<Json.Member> prefixes = new ArrayList<>();
        List<Json.Member> types = new ArrayList<>();
        for (Json.Member member : declarations.members()) {
            String name = member.name();
            if (member.value() == Json.Word.NULL || member.value().equals(new Json.Text("@context"))) {
                continue;
            }
            if (name.equals("namespaces") || name.equals("datatypes")) {
                (name.equals("namespaces") ? prefixes : types)
                        .addAll(member.value().asObject(name).members());
            } else if (!name.startsWith("@")
                    && (member.value() instanceof Json.Text || member.value() instanceof Json.Obj)) {
                prefixes.add(member);
            }
        }
        prefixes.forEach(this::declarePrefix);
        prefixes.forEach(this::declareTerm);
        types.forEach(type -> declare(
                datatypes, name(type.name()), datatypeOrKeyword(type.value().asText(type.name()))));
    }

    private String datatypeOrKeyword(String type) {
        return type.equals(WodReader.JSON_LITERALS) || type.equals(WodReader.NO_DATATYPE) ? type : id(type);
    }

    private void declare(Map<String, String> table, String name, String value) {
        String before = table.put(name, value);
        declarationListener.accept(
                before == null ? (long) name.length() + value.length() : value.length() - before.length());
    }

    private void declarePrefix(Json.Member prefix) {
        String expansion = prefix.value() instanceof Json.Obj term
                ? term.text("@id")
                : prefix.value().asText(prefix.name());
        if (expansion == null) {
            return;
        }
        // "_": "_:" makes blank nodes of labels again, inside a context that has declared "_".
        if (!expansion.matches("(?s)[A-Za-z][A-Za-z0-9+.-]*:.*")
                && !(prefix.name().equals("_") && expansion.equals("_:"))) {
            throw Problem.invalid("the prefix " + Problem.quote(prefix.name()) + " stands for "
                    + Problem.quote(expansion) + ", which is not an absolute URI");
        }
        declare(namespaces, prefix.name(), expansion);
    }

    /**
     * A prefix declared as an object gives a datatype to the members under it. If its id is not a namespace, it also
     * names one member.
     */
    private void declareTerm(Json.Member prefix) {
        if (prefix.value() instanceof Json.Obj term) {
            String id = term.text("@id");
            String type = term.text("@type");
            if (id != null && !id.endsWith("/") && !id.endsWith("#")) {
                declare(terms, prefix.name(), expand(id));
            }
            if (type != null) {
                String datatype = type.equals("@id") ? type : datatypeOrKeyword(type);
                declare(datatypes, prefix.name() + ":", datatype);
                declare(
                        datatypes,
                        terms.containsKey(prefix.name()) ? terms.get(prefix.name()) : expand(prefix.name()),
                        datatype);
            }
        }
    }

    /** The datatype declared for a member as it is written, {@code @id} for references, or null. */
    @Nullable
    String datatype(String name) {
        if (datatypes.isEmpty()) {
            return null;
        }
        String own = datatypes.get(name(name));
        return own != null ? own : datatypes.get(name.substring(0, name.indexOf(':') + 1));
    }

    /** The URI of a member's name. */
    public String name(String name) {
        if (verbatim) {
            return name;
        }
        String uri = names.get(name);
        if (uri == null) {
            uri = terms.containsKey(name) ? terms.get(name) : checkLength(expand(name));
            if (names.size() < MAX_CACHED_NAMES) {
                names.put(name, uri);
            }
        }
        return counted(uri);
    }

    /** Starts to count the URIs of the next entity towards its size. */
    void beginEntity() {
        expanded.count = 0;
    }

    String counted(String uri) {
        expanded.count += uri.length();
        if (expanded.count > limits.entityBytes()) {
            throw limits.entityTooLarge();
        } else if (expanded.count > MAX_UNREPORTED_EXPANSION) {
            expanded.listener.accept(expanded.count);
        }
        return uri;
    }

    /** The URI of a subject. */
    public String id(String id) {
        if (verbatim) {
            return id;
        }
        if (id.isEmpty()) {
            throw Problem.invalid("an id or a reference is empty");
        }
        String uri = checkLength(expand(id));
        if (uri.startsWith("_:")) {
            throw Problem.invalid("the blank node " + Problem.quote(id) + " cannot stand where a URI is needed");
        }
        for (int i = 0; i < uri.length(); i++) {
            char c = uri.charAt(i);
            if (c < ' ' || (Character.isSurrogate(c) && !paired(uri, i))) {
                throw Problem.invalid(
                        "the URI " + Problem.quote(id) + " holds a control character or half a surrogate pair");
            }
        }
        return uri;
    }

    /** The URI of a subject, where a prefix that nothing declares is the URI's own scheme, as in {@code geo:50,14}. */
    public String idOfAnyScheme(String id) {
        return withSchemes(prefix -> true).id(id);
    }

    /** For what a hub wrote, which has a URI of any scheme in full. A prefix {@code nsN} must still be declared. */
    Context withAnyScheme() {
        if (verbatim) {
            return this;
        }
        if (anyScheme == null) {
            anyScheme = withSchemes(prefix -> SCHEME.matcher(prefix).matches());
        }
        return anyScheme;
    }

    private Context withSchemes(Predicate<String> isScheme) {
        Context inner = new Context(defaultNamespace, limits, prefix -> {
            String declared = namespace(prefix);
            return declared != null || prefix.equals("_") || PREDECLARED.containsKey(prefix) || !isScheme.test(prefix)
                    ? declared
                    : prefix + ":";
        });
        inner.expanded = expanded;
        inner.terms.putAll(terms);
        return inner;
    }

    /** The scheme of a URI that a reader would mistake for a prefix unless it is declared, or null. */
    static @Nullable String ambiguousScheme(String uri) {
        int colon = uri.indexOf(':');
        if (colon <= 0 || uri.startsWith("//", colon + 1) || uri.startsWith("_:")) {
            return null;
        }
        String scheme = uri.substring(0, colon);
        return SCHEMES.contains(scheme.toLowerCase(Locale.ROOT)) ? null : scheme;
    }

    private static boolean paired(String text, int at) {
        int high = Character.isHighSurrogate(text.charAt(at)) ? at : at - 1;
        return high >= 0 && Character.isSupplementaryCodePoint(text.codePointAt(high));
    }

    /** The target of a reference, or a child's id. {@code _:label} is a blank node unless {@code _} is declared. */
    public String reference(String id) {
        return id.startsWith("_:") && requireNonNullElse(namespace("_"), "_:").equals("_:")
                ? checkLength(id)
                : counted(id(id));
    }

    private @Nullable String namespace(String prefix) {
        String own = namespaces.get(prefix);
        return own != null ? own : outer.apply(prefix);
    }

    private String expand(String name) {
        int colon = name.indexOf(':');
        if (name.startsWith("//", colon + 1) && colon > 0) {
            return name;
        }
        String prefix = colon < 0 ? "_" : name.substring(0, colon);
        String namespace = namespace(prefix);
        if (namespace == null) {
            namespace = prefix.equals("_") ? defaultNamespace : PREDECLARED.get(prefix);
        }
        if (colon < 0 && "_:".equals(namespace)) {
            namespace = defaultNamespace;
        }
        if (namespace != null) {
            return namespace.concat(name.substring(colon + 1));
        }
        if (SCHEMES.contains(prefix.toLowerCase(Locale.ROOT))
                || name.contains("://")
                || GEO_OR_DOI.matcher(name).matches()) {
            return name;
        }
        throw Problem.invalid("the prefix " + Problem.quote(prefix) + " of " + Problem.quote(name)
                + " is not declared; add it to the context's namespaces");
    }

    private String checkLength(String uri) {
        if (uri.length() > limits.uriBytes() / 3 && uri.getBytes(UTF_8).length > limits.uriBytes()) {
            throw limits.uriTooLong(uri);
        }
        return uri;
    }
}
