package dev.millrace.ingest.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.EntityReader;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** Parses the entities of a request into a batch. */
final class EntityBodyParser {
    /** Also matches the likely misspellings of the three headers of a full sync. */
    private static final Pattern SYNC_HEADER =
            Pattern.compile("(?i)(.*[-_])?full[-_]?sync[-_](id|start|begin|end|finish|stop)\\w*");

    private EntityBodyParser() {}

    /** Refuses what asks for something that a write does not do. {@code understood} knows the route's full-sync headers. */
    static void refuseIgnored(RequestContext call, Predicate<String> understood) {
        call.refuse(
                "a write",
                "dryRun",
                "fullSync",
                "replace",
                "patch",
                "merge",
                "delete",
                "deleted",
                "maxDeleted",
                "mode",
                "id");
        if (call.header("If-Unmodified-Since") != null) {
            throw Problem.invalid("a write cannot honour the header If-Unmodified-Since; send each entity's '@etag'");
        }
        for (String name : call.headerNames()) {
            if (SYNC_HEADER.matcher(name).matches()
                    && !understood.test(name)
                    && !requireNonNullElse(call.header(name), "").matches("(?i)false|")) {
                throw Problem.invalid(
                        "the header " + Problem.quote(name)
                                + " has no meaning here; a full sync posts to a dataset's entities, with universal-data-api-full-sync-id, -start and -end");
            }
        }
    }

    static EntityReader reader(
            RequestContext call, Dialect dialect, Context context, Dataset dataset, WriteBatch batch) {
        boolean ignoreEtags = call.headerFlag("x-wod-ignoreetags");
        boolean jsonLd = requireNonNullElse(call.header("Content-Type"), "").startsWith(Reply.JSON_LD);
        long condition = headerCondition(call, dataset);
        batch.readAs(
                call.flag("exact")
                        ? null
                        : jsonLd
                                ? Rendering.Format.JSON_LD
                                : dialect == Dialect.WOD ? Rendering.Format.WOD : Rendering.Format.UDA);
        EntityReader reader = new EntityReader(dialect, context, (entity, etag) -> {
            if (etag == null || ignoreEtags) {
                batch.put(dataset, entity, condition);
                return;
            }
            batch.put(dataset, entity, Part.version(etag, dataset.id()));
            if (condition != EntityChange.ANY) {
                batch.expect(dataset, entity.id(), condition);
            }
        });
        return jsonLd ? reader.acceptJsonLd() : reader;
    }

    /** What {@code If-Match} or {@code If-None-Match} demands of each entity. */
    private static long headerCondition(RequestContext call, Dataset dataset) {
        String match = call.header("If-Match");
        String noneMatch = call.header("If-None-Match");
        if (noneMatch != null && (match != null || !noneMatch.equals("*"))) {
            throw Problem.invalid("a write takes If-None-Match only as *, and not with If-Match");
        } else if (match == null) {
            return noneMatch == null ? EntityChange.ANY : EntityChange.ABSENT;
        }
        return match.equals("*") ? EntityChange.LIVE : Part.version(match.replaceAll("^(W/)?\"|\"$", ""), dataset.id());
    }
}
