package dev.millrace.ldp.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.resource.BinaryContent;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.web.http.ProblemDocuments;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpRange;

/** Answers {@code Range} on a binary. As HTTP allows, a malformed header or one with several ranges gets all the bytes. */
final class ByteRanges {
    private ByteRanges() {}

    static Reply reply(RequestContext call, BinaryContent binary, String tag) {
        byte[] bytes = binary.bytes();
        HttpRange range = requested(call, tag);
        if (range == null || bytes.length == 0) {
            return Reply.bytes(binary.mediaType(), bytes);
        }
        long first = range.getRangeStart(bytes.length);
        long last = range.getRangeEnd(bytes.length);
        if (first > last) {
            return ProblemDocuments.document(
                            416, "the Range has none of the binary's " + bytes.length + " bytes", Map.of())
                    .header("Content-Range", "bytes */" + bytes.length);
        }
        MemoryLease.use(last - first + 1);
        return Reply.bytes(binary.mediaType(), Arrays.copyOfRange(bytes, (int) first, (int) last + 1))
                .status(206)
                .header("Content-Range", "bytes " + first + "-" + last + "/" + bytes.length);
    }

    private static @Nullable HttpRange requested(RequestContext call, String tag) {
        if (!call.method().equals("GET")
                || !requireNonNullElse(call.header("If-Range"), tag).strip().equals(tag)) {
            return null;
        }
        try {
            List<HttpRange> ranges = HttpRange.parseRanges(call.header("Range"));
            return ranges.size() == 1 ? ranges.get(0) : null;
        } catch (IllegalArgumentException malformed) {
            return null;
        }
    }
}
