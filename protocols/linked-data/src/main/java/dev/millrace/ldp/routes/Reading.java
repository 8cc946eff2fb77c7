package dev.millrace.ldp.routes;

import dev.millrace.ldp.rdf.RdfReader;
import dev.millrace.ldp.resource.Binary;
import dev.millrace.ldp.resource.Space;
import dev.millrace.ldp.resource.State;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.PercentCoding;
import dev.millrace.web.http.Reply;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Handles GET, HEAD, OPTIONS and QUERY. */
final class Reading {
    /** Media types that are safe for a browser to show inline. All others, including SVG and PDF, are downloads. */
    private static final Pattern INERT =
            Pattern.compile("(?i)(image/(png|jpeg|gif|webp|avif)|(audio|video)/[a-z0-9.-]+|text/plain)\\s*(;[^,]*)?");

    private static final int MOST_READS = 5;
    private static final int LONGEST_QUERY = 2_000;

    private final Spaces spaces;

    Reading(Spaces spaces) {
        this.spaces = spaces;
    }

    Reply get(Call call) {
        Space space = spaces.open(call, Action.READ);
        for (int i = 0; i < MOST_READS; i++, space = spaces.reopen(call, Action.READ)) {
            Target target = Target.get(space, call);
            Reply reply = target.isBytes()
                    ? bytes(call, target)
                    : new Representation(target, Format.accepted(call), Preferences.of(call), call.parameters())
                            .reply(call);
            if (reply != null) {
                return target.describe(reply);
            }
        }
        throw Problem.conflict("the stored bytes are not those that the binary's description names; PUT them again");
    }

    static String bytesTag(State state) {
        return Tags.of(state.version(), "b");
    }

    /** Null if the content was replaced after its description was read. */
    private static @Nullable Reply bytes(Call call, Target target) {
        State state = new State(target.space(), target.resource());
        Reply reply = Reply.empty(304);
        if (!Tags.unchanged(call, state.version(), bytesTag(state))) {
            Binary binary = Binary.of(target.space(), target.resource());
            if (binary == null) {
                return null;
            }
            reply = Reply.bytes(binary.mediaType(), binary.bytes())
                    .header(
                            "Content-Disposition",
                            INERT.matcher(binary.mediaType()).matches() ? null : "attachment");
        }
        return reply.header("ETag", bytesTag(state))
                .header("Cache-Control", "no-cache")
                .header("Content-Security-Policy", "sandbox; default-src 'none'");
    }

    Reply options(Call call) {
        return Target.get(spaces.open(call, Action.READ), call).describe(Reply.empty(200));
    }

    /** Filters a container's members by a form. A GET of the response's {@code Content-Location} gives the same result. */
    Reply query(Call call) {
        Target target = Target.get(spaces.open(call, Action.READ), call);
        return target.ifAllowed(call, () -> {
            if (!Target.FORM.equals(Format.sentType(call))) {
                throw new Problem(Problem.Kind.UNSUPPORTED_MEDIA, "a query is sent as " + Target.FORM);
            }
            String text = RdfReader.text(call.body(), call.limits()).strip();
            if (text.length() > LONGEST_QUERY) {
                throw new Problem(Problem.Kind.TOO_LARGE, "a query has at most " + LONGEST_QUERY + " characters");
            }
            Map<String, List<String>> form = PercentCoding.parameters(Urls.ascii(text));
            for (String name : form.keySet()) {
                if (!name.equals("type") && !name.equals("pageSize")) {
                    throw Problem.invalid("a query takes 'type' and 'pageSize', not " + Problem.quote(name));
                }
            }
            Target view = new Target(target.space(), target.resource(), Target.Facet.PAGE);
            return target.describe(
                    new Representation(view, Format.accepted(call), Preferences.of(call), form).reply(call));
        });
    }
}
