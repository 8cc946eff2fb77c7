package dev.millrace.schemas.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Converts simple entities of the Universal Data API directly from request bytes to their stored form, without building
 * an {@code Entity}. An entity is simple if its members are scalars or flat lists, with no escapes and no sameAs link.
 *
 * <p>It reports no errors. At any other input, valid or not, it stops and leaves that entity to {@link UdaReader},
 * whose result it must always equal.
 *
 * <p>GAIN
 */
final class UdaFastPath {
    private static final int MAX_DEPTH = 3;
    private static final int MAX_MEMBERS = 64;
    private static final byte[] XSD_STRING_PREFIX = "\"xsd:string:".getBytes(US_ASCII);

    /** A member's name as it was sent, as a URI, and as it is stored, including the colon. */
    private record MemberName(byte[] sent, String uri, byte[] stored) {}

    private final Context context;
    private final BiConsumer<String, Encoded> sink;
    private final MemberSection props = new MemberSection();
    private final MemberSection refs = new MemberSection();
    private final JsonOutput out = new JsonOutput(1024);
    private RawJsonScanner in = new RawJsonScanner(new byte[0], 0);
    private @Nullable String id;
    private boolean deleted;

    UdaFastPath(Context context, BiConsumer<String, Encoded> sink) {
        this.context = context;
        this.sink = sink;
    }

    Context context() {
        return context;
    }

    /** Consumes simple entities, each with its leading comma, and returns the offset after the last. */
    int read(byte[] text, int from) {
        in = new RawJsonScanner(text, from);
        Limits limits = context.limits();
        // A value takes at least two bytes.
        long maxBytes = limits.nesting() < MAX_DEPTH ? 0 : Math.min(limits.entityBytes(), 2L * limits.entityValues());
        int done = from;
        while (in.accept(',') && entity() && in.at() - done <= maxBytes) {
            String uri = requireNonNull(id);
            props.write(out.clear().raw("{\"id\":").string(uri).raw(",\"props\":{"));
            refs.write(out.raw("},\"refs\":{"));
            Encoded encoded = Encoded.close(out.raw(deleted ? "},\"deleted\":true" : "}"), null);
            if (encoded.size() > limits.entityBytes()) {
                break;
            }
            sink.accept(uri, encoded);
            done = in.at();
        }
        return done;
    }

    private boolean entity() {
        context.beginEntity();
        id = null;
        deleted = false;
        props.clear();
        refs.clear();
        try {
            return in.items('{', this::member, '}') && id != null;
        } catch (Problem problem) {
            return false;
        }
    }

    private boolean member() {
        if (in.name("id")) {
            return id == null && in.string() && id(in.text());
        } else if (in.name("props")) {
            return in.items('{', () -> props.member(this::property), '}');
        } else if (in.name("refs")) {
            return in.items('{', () -> refs.member(this::references), '}');
        } else if (in.name("deleted")) {
            deleted = in.word("true");
            return deleted || in.word("false");
        }

        return (in.name("recorded") || in.name("internalId")) && in.number();
    }

    private boolean id(String name) {
        id = name.startsWith("@") ? null : context.id(name);
        return id != null;
    }

    private boolean property(JsonOutput value) {
        return oneOrMany(value, () -> {
            boolean scalar = in.string()
                    ? !in.tokenStartsWith(XSD_STRING_PREFIX)
                    : in.number() || in.word("true") || in.word("false") || in.word("null");
            in.copyToken(value);
            return scalar;
        });
    }

    private boolean references(JsonOutput value) {
        return oneOrMany(value, () -> {
            boolean found = in.string();
            if (found) {
                value.string(context.reference(in.text()));
            }
            return found;
        });
    }

    private boolean oneOrMany(JsonOutput value, BooleanSupplier one) {
        if (!in.peek('[')) {
            return one.getAsBoolean();
        }
        value.raw('[');
        boolean complete = in.items(
                '[',
                () -> {
                    value.comma();
                    return one.getAsBoolean();
                },
                ']');
        value.raw(']');
        return complete;
    }

    /**
     * The properties or the references of the current entity. Names are cached, as most entities repeat those of the
     * previous one.
     */
    private final class MemberSection {
        private final @Nullable MemberName[] names = new MemberName[MAX_MEMBERS];
        private final int[] ends = new int[MAX_MEMBERS + 1];
        private final int[] order = new int[MAX_MEMBERS];
        private final JsonOutput values = new JsonOutput();
        private int count;

        void clear() {
            count = 0;
            values.clear();
        }

        boolean member(Predicate<JsonOutput> value) {
            if (count == MAX_MEMBERS || !in.string() || !name() || !in.accept(':') || !value.test(values)) {
                return false;
            }
            ends[count + 1] = values.size();
            int place = count;
            for (; place > 0; place--) {
                int comparison = name(order[place - 1]).uri.compareTo(name(count).uri);
                if (comparison == 0) {
                    return false;
                } else if (comparison < 0) {
                    break;
                }
                order[place] = order[place - 1];
            }
            order[place] = count++;
            return true;
        }

        private boolean name() {
            MemberName known = names[count];
            if (known != null && in.tokenStartsWith(known.sent)) {
                context.counted(known.uri);
                return true;
            }
            String uri = context.name(in.text());
            if (uri.equals(Vocabulary.WOD_SAME_AS) || uri.equals(Vocabulary.OWL_SAME_AS)) {
                return false;
            }
            names[count] = new MemberName(
                    in.copyToken(new JsonOutput(32)).toBytes(),
                    uri,
                    new JsonOutput(64).string(uri).raw(':').toBytes());
            return true;
        }

        private MemberName name(int index) {
            return requireNonNull(names[index]);
        }

        void write(JsonOutput to) {
            for (int i = 0; i < count; i++) {
                values.copyTo(to.comma().raw(name(order[i]).stored), ends[order[i]], ends[order[i] + 1]);
            }
        }
    }
}
