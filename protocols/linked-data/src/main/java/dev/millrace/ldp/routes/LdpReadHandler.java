package dev.millrace.ldp.routes;

import dev.millrace.ldp.resource.BinaryContent;
import dev.millrace.ldp.resource.ResourceState;
import dev.millrace.ldp.resource.ResourceTree;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Handles GET, HEAD, OPTIONS and QUERY. */
final class LdpReadHandler {
    /** Media types that are safe for a browser to show inline. All others, including SVG and PDF, are downloads. */
    private static final Pattern INLINE_MEDIA_TYPES =
            Pattern.compile("(?i)(image/(png|jpeg|gif|webp|avif)|(audio|video)/[a-z0-9.-]+|text/plain)\\s*(;[^,]*)?");

    private static final int MAX_READ_ATTEMPTS = 5;

    private final ResourceTreeFactory trees;

    LdpReadHandler(ResourceTreeFactory trees) {
        this.trees = trees;
    }

    Reply get(RequestContext call) {
        ResourceTree tree = trees.open(call, Action.READ);
        for (int i = 0; i < MAX_READ_ATTEMPTS; i++, tree = trees.reopen(call, Action.READ)) {
            LdpRequestTarget target = LdpRequestTarget.get(tree, call);
            Reply reply = target.isBinaryContent()
                    ? bytes(call, target)
                    : new RdfRepresentation(
                                    target, RdfFormat.accepted(call), ContainerPreferences.of(call), call.parameters())
                            .reply(call);
            if (reply != null) {
                return target.describe(call, reply);
            }
        }
        throw Problem.conflict("the stored bytes are not those that the binary's description names; PUT them again");
    }

    static String bytesTag(ResourceState state) {
        return LdpEntityTags.of(state.version(), "b");
    }

    /** Null if the content was replaced after its description was read. */
    private static @Nullable Reply bytes(RequestContext call, LdpRequestTarget target) {
        ResourceState state = new ResourceState(target.tree(), target.resource());
        Reply reply = Reply.empty(304);
        if (!LdpEntityTags.isNotModified(call, state.version(), bytesTag(state))) {
            BinaryContent binary = BinaryContent.read(target.tree(), target.resource());
            if (binary == null) {
                return null;
            }
            reply = ByteRanges.reply(call, binary, bytesTag(state))
                    .header(
                            "Content-Disposition",
                            INLINE_MEDIA_TYPES.matcher(binary.mediaType()).matches() ? null : "attachment");
        }
        return reply.header("ETag", bytesTag(state))
                .header("Cache-Control", "no-cache")
                .header("Content-Security-Policy", "sandbox; default-src 'none'");
    }

    Reply options(RequestContext call) {
        return LdpRequestTarget.get(trees.open(call, Action.READ), call).describe(call, Reply.empty(200));
    }

    /** Filters a container's members by a form or a Terse example. A GET of the response's {@code Content-Location} gives the same result. */
    Reply query(RequestContext call) {
        LdpRequestTarget target = LdpRequestTarget.get(trees.open(call, Action.READ), call);
        return target.ifAllowed(call, () -> {
            Map<String, List<String>> form = MemberQuery.parameters(call, target.resource());
            LdpRequestTarget view =
                    new LdpRequestTarget(target.tree(), target.resource(), LdpRequestTarget.ResourceView.PAGE);
            return target.describe(
                    call,
                    new RdfRepresentation(view, RdfFormat.accepted(call), ContainerPreferences.of(call), form)
                            .reply(call));
        });
    }
}
