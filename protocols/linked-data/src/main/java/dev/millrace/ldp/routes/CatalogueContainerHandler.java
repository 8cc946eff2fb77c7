package dev.millrace.ldp.routes;

import dev.millrace.formats.rdf.JenaInitializer;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.resource.InteractionModel;
import dev.millrace.ldp.resource.LdpAddresses;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/** Serves the read-only containers of stores and of datasets. They list only what the caller may read. */
final class CatalogueContainerHandler {
    private final Catalogue catalogue;
    private final LdpAddresses addresses;

    CatalogueContainerHandler(Catalogue catalogue, LdpAddresses addresses) {
        this.catalogue = catalogue;
        this.addresses = addresses;
    }

    Reply stores(RequestContext call) {
        List<Store> stores = catalogue.stores().all();
        return list(
                call,
                addresses.baseUrl(),
                stores.stream()
                        .filter(store -> visible(call, store))
                        .map(addresses::of)
                        .toList());
    }

    Reply datasets(RequestContext call) {
        Store found = catalogue.stores().find(call.storeName());
        if (found == null || !visible(call, found)) {
            call.caller().require(Action.READ, call.storeName(), Caller.ALL);
        }
        Store store = call.store();
        return list(
                call,
                addresses.of(store),
                call.readable(store).stream()
                        .map(dataset -> addresses.of(store, dataset))
                        .toList());
    }

    private static boolean visible(RequestContext call, Store store) {
        return call.caller().may(Action.READ, store.name(), Caller.ALL)
                || !call.readable(store).isEmpty();
    }

    private static Reply list(RequestContext call, String url, List<String> members) {
        JenaInitializer.ensureInitialized();
        RdfFormat format = RdfFormat.accepted(call);
        ContainerPreferences preferences = call.parameters().containsKey("non-member-properties")
                ? ContainerPreferences.NO_MEMBERS
                : ContainerPreferences.of(call);
        Node self = LdpTerms.iri(url);
        Set<Triple> graph = new LinkedHashSet<>();
        BiConsumer<Node, Boolean> state = (predicate, shown) -> members.stream()
                .filter(unused -> shown)
                .forEach(member -> graph.add(Triple.create(self, predicate, LdpTerms.iri(member))));
        InteractionModel.BASIC_CONTAINER.types().forEach(type -> graph.add(Triple.create(self, LdpTerms.TYPE, type)));
        state.accept(LdpTerms.CONTAINS, preferences.containment());
        state.accept(LdpTerms.RDFS_MEMBER, preferences.membership());
        if (format == RdfFormat.TERSE) {
            graph.add(Triple.create(self, LdpTerms.TYPE, LdpTerms.api("Container")));
            state.accept(LdpTerms.API_CONTAINS, preferences.containment());
            state.accept(LdpTerms.api("member"), preferences.containment());
        }
        String version = url + members;
        String tag = LdpEntityTags.of(version, "" + format.tagCode + preferences.tagCode());
        Reply reply = call.method().equals("OPTIONS")
                ? Reply.empty(200)
                : LdpEntityTags.isNotModified(call, version, tag)
                        ? Reply.empty(304)
                        : format.write(self, graph, Set.of(), null);
        InteractionModel.BASIC_CONTAINER
                .types()
                .forEach(type -> reply.header("Link", LinkHeaders.format(type.getURI(), "type")));
        return reply.header("Link", LinkHeaders.format(LdpTerms.LDP + "Resource", "type"))
                .header("Allow", "GET, HEAD, OPTIONS")
                .header("ETag", tag)
                .header("Vary", "Accept, Prefer")
                .header("Cache-Control", "no-cache")
                .header("Content-Location", url)
                .header("Preference-Applied", preferences.stated() ? "return=representation" : null);
    }
}
