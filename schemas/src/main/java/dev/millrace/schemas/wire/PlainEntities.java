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
 * Turns the commonest entities of the Universal Data API straight into their stored form: those whose members are
 * scalars or flat lists, with no escapes and no sameAs link. It judges nothing. At anything else, right or wrong, it
 * stops, and leaves that entity to {@link UdaReader}, whose result it must always equal.
 */
final class PlainEntities {
    private static final int DEPTH = 3;
    private static final int MOST_MEMBERS = 64;
    private static final byte[] MARKED_STRING = "\"xsd:string:".getBytes(US_ASCII);

    /** A member's name as it was sent, its URI, and that as it is stored, with its colon. */
    private record Name(byte[] sent, String uri, byte[] stored) {}

    private final Context context;
    private final BiConsumer<String, Encoded> sink;
    private final Section props = new Section();
    private final Section refs = new Section();
    private final JsonOutput out = new JsonOutput(1024);
    private PlainJson in = new PlainJson(new byte[0], 0);
    private String id = "";
    private boolean deleted;

    PlainEntities(Context context, BiConsumer<String, Encoded> sink) {
        this.context = context;
        this.sink = sink;
    }

    Context context() {
        return context;
    }

    /** Takes entities, each behind a comma, for as long as they are plain. Gives the place after the last. */
    int read(byte[] text, int from) {
        in = new PlainJson(text, from);
        Limits limits = context.limits();
        // A value takes at least two bytes.
        long mostBytes = limits.nesting() < DEPTH ? 0 : Math.min(limits.entityBytes(), 2L * limits.entityValues());
        int done = from;
        while (in.take(',') && entity() && in.at() - done <= mostBytes) {
            props.write(out.clear().raw("{\"id\":").string(id).raw(",\"props\":{"));
            refs.write(out.raw("},\"refs\":{"));
            Encoded encoded = Encoded.close(out.raw(deleted ? "},\"deleted\":true" : "}"), null);
            if (encoded.size() > limits.entityBytes()) {
                break;
            }
            sink.accept(id, encoded);
            done = in.at();
        }
        return done;
    }

    private boolean entity() {
        context.beginEntity();
        id = "";
        deleted = false;
        props.clear();
        refs.clear();
        try {
            return in.items('{', this::member, '}') && !id.isEmpty();
        } catch (Problem problem) {
            return false;
        }
    }

    private boolean member() {
        if (in.name("id")) {
            return id.isEmpty() && in.string() && id(in.text());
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
        id = name.startsWith("@") ? "" : context.id(name);
        return !id.isEmpty();
    }

    private boolean property(JsonOutput value) {
        return oneOrMany(value, () -> {
            boolean scalar = in.string()
                    ? !in.tokenStartsWith(MARKED_STRING)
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
        if (!in.sees('[')) {
            return one.getAsBoolean();
        }
        value.raw('[');
        boolean whole = in.items(
                '[',
                () -> {
                    value.comma();
                    return one.getAsBoolean();
                },
                ']');
        value.raw(']');
        return whole;
    }

    /** The properties or the references of the entity being read. Most entities repeat the names of the one before. */
    private final class Section {
        private final @Nullable Name[] names = new Name[MOST_MEMBERS];
        private final int[] ends = new int[MOST_MEMBERS + 1];
        private final int[] order = new int[MOST_MEMBERS];
        private final JsonOutput values = new JsonOutput();
        private int count;

        void clear() {
            count = 0;
            values.clear();
        }

        boolean member(Predicate<JsonOutput> value) {
            if (count == MOST_MEMBERS || !in.string() || !name() || !in.take(':') || !value.test(values)) {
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
            Name known = names[count];
            if (known != null && in.tokenStartsWith(known.sent)) {
                context.counted(known.uri);
                return true;
            }
            String uri = context.name(in.text());
            if (uri.equals(Vocabulary.WOD_SAME_AS) || uri.equals(Vocabulary.OWL_SAME_AS)) {
                return false;
            }
            names[count] = new Name(
                    in.copyToken(new JsonOutput(32)).toBytes(),
                    uri,
                    new JsonOutput(64).string(uri).raw(':').toBytes());
            return true;
        }

        private Name name(int index) {
            return requireNonNull(names[index]);
        }

        void write(JsonOutput to) {
            for (int i = 0; i < count; i++) {
                values.copyTo(to.comma().raw(name(order[i]).stored), ends[order[i]], ends[order[i] + 1]);
            }
        }
    }
}
