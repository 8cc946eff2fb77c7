package dev.millrace.web.http;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Slice;
import dev.millrace.schemas.wire.Rendering;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** How Web of Data asks for pages and partitions, in both of its spellings. */
public final class WodPaging {
    public static final String NEXT_HEADER = "x-wod-next-data";

    private static final int DEFAULT_PARTITIONS = 4;

    private WodPaging() {}

    public static @Nullable String token(RequestContext call) {
        return call.token();
    }

    /** Clients of version 0.8 would take a continuation for an entity, and they send neither parameter. */
    public static boolean wantsContinuation(RequestContext call) {
        return call.parameters().containsKey("take")
                || call.parameters().containsKey("token")
                || call.parameters().containsKey("limit");
    }

    /** The answer to a request for partitions: one token for each slice. */
    public static Reply slices(RequestContext call, Function<Slice, String> token) {
        long count = call.integer("partitions", call.integer("count", DEFAULT_PARTITIONS));
        if (count < 1 || count > Slice.MOST) {
            throw Problem.invalid("the number of partitions must be from 1 to " + Slice.MOST + ", not " + count);
        }
        return Reply.json(IntStream.range(0, (int) count)
                .mapToObj(index -> token.apply(new Slice(index, (int) count)))
                .toList());
    }

    /** The form in which the Universal Data API answers this request. */
    public static Rendering.Format udaFormat(RequestContext call) {
        return call.negotiate(Reply.JSON, Reply.JSON_LD).equals(Reply.JSON)
                ? Rendering.Format.UDA
                : Rendering.Format.JSON_LD;
    }
}
