package dev.millrace.query.routes;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.InlineAttempt;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.SearchText;
import dev.millrace.query.read.LazyIterators;
import dev.millrace.query.read.MergedSubject;
import dev.millrace.query.read.ReadService;
import dev.millrace.query.read.SameAsParameter;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.web.http.JsonArrayWriter;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.http.WodPaging;
import dev.millrace.web.routing.Handlers;
import java.time.Instant;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The Web of Data query on one store or on all: lookup, traversal and text search. */
public final class WodQueryRoutes {
    private final Catalogue catalogue;
    private final ReadService reads;

    public WodQueryRoutes(Catalogue catalogue, ReadService reads) {
        this.catalogue = catalogue;
        this.reads = reads;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET(
                        "/stores/{store}/query",
                        handlers.inline(call -> new WodQuery(call, List.of(call.store())).answer()))
                .GET(
                        "/query",
                        handlers.blocking(
                                call -> new WodQuery(call, catalogue.stores().all()).answer()))
                .build();
    }

    private final class WodQuery {
        private final RequestContext call;
        private final ReadScope scope;
        private final SameAs sameAs;
        private final boolean parts;

        WodQuery(RequestContext call, List<Store> stores) {
            this.call = call;
            this.scope = call.scope(stores, call.parameters("dataset"));
            this.sameAs = SameAsParameter.parse(call.parameter(SameAsParameter.NAME));
            this.parts = call.flag("parts");
        }

        Reply answer() {
            String subject = call.parameter("subject");
            String connected = call.parameter("connected", "property");
            String target = call.parameter("connected-to");
            String text = call.parameter("text");
            if (Stream.of(subject != null ? subject : connected, target, text)
                            .filter(Objects::nonNull)
                            .count()
                    != 1) {
                throw Problem.invalid("a query takes one of the parameters 'subject', 'connected-to' and 'text'");
            }
            call.refuse(
                    "a query", "datasets", "offset", "skip", "filter", "where", "sort", "orderBy", "reverse", "asOf");
            if (target == null) {
                call.refuse("a query without 'connected-to'", "by");
            }
            if (text != null) {
                call.refuse("a search", "sameas", "incoming", "inverse");
            } else if (target == null && (subject == null || connected == null)) {
                call.refuse("a lookup; name a property or * in 'connected'", "incoming", "inverse");
            }
            if (text == null && target == null && (subject == null || connected == null)) {
                return lookup(uri(requireNonNullElse(subject, connected)));
            }
            InlineAttempt.abort();
            if (call.parameter("at") != null) {
                throw Problem.invalid(
                        "the parameter 'at' goes with a lookup of one subject, not with a traversal or a search");
            }
            if (text != null) {
                return search(text);
            } else if (target != null) {
                return incoming(uri(target), property(call.parameter("by")));
            }
            String start = uri(requireNonNull(subject));
            return call.flag("incoming") || call.flag("inverse")
                    ? incoming(start, property(connected))
                    : outgoing(start, property(connected));
        }

        private Reply lookup(String id) {
            Instant at = call.instant("at");
            if (at != null && sameAs == SameAs.BOTH) {
                throw Problem.invalid("incoming links are known only for the present; with 'at', use sameas=true");
            }
            MergedSubject subject = at == null
                    ? reads.subject(scope, id, sameAs)
                    : reads.subjectAt(scope, id, sameAs == SameAs.OUTGOING, at);
            if (!subject.exists()) {
                throw Problem.notFound("nothing is known about " + Problem.quote(id));
            }
            String type = call.negotiate(Reply.JSON, RdfReplies.TURTLE, RdfReplies.N_TRIPLES, Reply.JSON_LD);
            if (!type.equals(Reply.JSON)) {
                InlineAttempt.abort();
                return RdfReplies.reply(
                        type,
                        parts
                                ? subject.parts().stream()
                                        .map(part -> part.encoded().entity())
                                        .toList()
                                : List.of(subject.entity()));
            }
            Rendering rendering = rendering(subject.datasets());
            return Reply.written(Reply.JSON, JsonArrayWriter.withContext(rendering, element -> {
                        write(rendering, subject, element);
                        return false;
                    }))
                    .header("Vary", "Accept");
        }

        private Reply incoming(String target, @Nullable String by) {
            List<String> targets = reads.sameAsCluster(scope, target, sameAs);
            MemoryLease.retain(Footprint.ofTexts(targets));
            return byId(after -> reads.referrers(scope, targets, by, after, call.pageSize()));
        }

        private Reply outgoing(String start, @Nullable String by) {
            return byId(after -> {
                TreeSet<String> targets = new TreeSet<>(ReadService.ID_ORDER);
                reads.subject(scope, start, sameAs).forEachReference((name, target) -> {
                    if ((by == null || by.equals(name))
                            && ReadService.ID_ORDER.compare(target, after) > 0
                            && targets.add(target)) {
                        MemoryLease.hold(Footprint.ofText(target));
                    }
                });
                return reads.subjects(scope, targets.iterator());
            });
        }

        private Reply byId(Function<String, Iterator<MergedSubject>> open) {
            return page(open, MergedSubject::id, subject -> subject);
        }

        private Reply search(String words) {
            SearchText text = new SearchText(words, call.flag("prefix"));
            SearchPosition start = SearchPosition.parse(QueryPositions.decode(WodPaging.token(call)));
            List<SearchPosition> hits = start.following(call.pageSize(), wanted -> reads.search(scope, text, wanted));
            List<String> ids =
                    hits.stream().map(hit -> requireNonNull(hit.last()).id()).toList();
            MemoryLease.retain(Footprint.ofTexts(ids) + (long) Footprint.OBJECT_BYTES * ids.size());
            return page(
                    after -> {
                        int from = SearchPosition.parse(after).rank() - start.rank();
                        Iterator<MergedSubject> subjects = reads.subjects(scope, ids.listIterator(from));
                        return LazyIterators.expand(
                                hits.listIterator(from), hit -> List.of(Map.entry(hit, subjects.next())));
                    },
                    hit -> hit.getKey().text(),
                    Map.Entry::getValue);
        }

        private <T> Reply page(
                Function<String, Iterator<T>> open, Function<T, String> position, Function<T, MergedSubject> subject) {
            Rendering rendering = rendering(scope.datasets());
            return new PagedResponse<>(
                            rendering,
                            open,
                            position,
                            (item, element) -> write(rendering, subject.apply(item), element),
                            QueryPositions::encode)
                    .wod(
                            QueryPositions.decode(WodPaging.token(call)),
                            call.pageSize(),
                            WodPaging.wantsContinuation(call));
        }

        private void write(Rendering rendering, MergedSubject subject, Supplier<JsonOutput> element) {
            if (!parts || !subject.exists()) {
                rendering.entity(subject.merged(), Json.Obj.EMPTY, element.get());
                return;
            }
            CatalogueSnapshot stores = catalogue.stores();
            for (Part part : subject.parts()) {
                Dataset dataset = stores.dataset(part.dataset());
                Store store = dataset == null ? null : stores.store(dataset.store());
                if (dataset != null && store != null) {
                    String storeName = call.rawPath().startsWith("/query") ? store.name() : null;
                    rendering.entity(
                            part.encoded(),
                            Json.object("@etag", part.etag(), "@dataset", dataset.name(), "@store", storeName),
                            element.get());
                }
            }
        }

        /** Prefixes belong to a store, so an answer that may span stores has full URIs. */
        private Rendering rendering(long[] datasets) {
            return scope.stores().size() == 1
                    ? call.rendering(Rendering.Format.WOD, scope.stores().get(0), datasets)
                    : Rendering.expanded(Rendering.Format.WOD);
        }

        /** Across stores, prefixes and bare names are those of the default store. */
        private String uri(String name) {
            return call.uri(call.store(), name);
        }

        private @Nullable String property(@Nullable String name) {
            return name == null || name.equals("*") ? null : uri(name);
        }
    }
}
