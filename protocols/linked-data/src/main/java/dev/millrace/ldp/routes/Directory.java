package dev.millrace.ldp.routes;

import dev.millrace.formats.rdf.JenaInitializer;
import dev.millrace.ldp.rdf.Terms;
import dev.millrace.ldp.resource.Addresses;
import dev.millrace.ldp.resource.Kind;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Reply;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/** Serves the read-only containers of stores and of datasets. They list only what the caller may read. */
final class Directory {
    private final Catalogue catalogue;
    private final Addresses addresses;

    Directory(Catalogue catalogue, Addresses addresses) {
        this.catalogue = catalogue;
        this.addresses = addresses;
    }

    Reply stores(Call call) {
        List<Store> stores = catalogue.stores().all();
        return list(
                call,
                addresses.top(),
                stores.stream()
                        .filter(store -> visible(call, store))
                        .map(addresses::of)
                        .toList());
    }

    Reply datasets(Call call) {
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

    private static boolean visible(Call call, Store store) {
        return call.caller().may(Action.READ, store.name(), Caller.ALL)
                || !call.readable(store).isEmpty();
    }

    private static Reply list(Call call, String url, List<String> members) {
        JenaInitializer.ensureInitialized();
        Format format = Format.accepted(call);
        Preferences wanted =
                call.parameters().containsKey("non-member-properties") ? Preferences.NO_MEMBERS : Preferences.of(call);
        Node self = Terms.iri(url);
        Set<Triple> graph = new LinkedHashSet<>();
        BiConsumer<Node, Boolean> state = (predicate, shown) -> members.stream()
                .filter(unused -> shown)
                .forEach(member -> graph.add(Triple.create(self, predicate, Terms.iri(member))));
        Kind.BASIC.types().forEach(type -> graph.add(Triple.create(self, Terms.TYPE, type)));
        state.accept(Terms.CONTAINS, wanted.containment());
        state.accept(Terms.RDFS_MEMBER, wanted.membership());
        if (format == Format.TERSE) {
            graph.add(Triple.create(self, Terms.TYPE, Terms.api("Container")));
            state.accept(Terms.API_CONTAINS, wanted.containment());
            state.accept(Terms.api("member"), wanted.containment());
        }
        String version = url + members;
        String tag = Tags.of(version, "" + format.letter + wanted.code());
        Reply reply = call.method().equals("OPTIONS")
                ? Reply.empty(200)
                : Tags.unchanged(call, version, tag)
                        ? Reply.empty(304)
                        : format.write(self, graph, Set.of(), Collections.emptyIterator());
        Kind.BASIC.types().forEach(type -> reply.header("Link", Links.to(type.getURI(), "type")));
        return reply.header("Link", Links.to(Terms.LDP + "Resource", "type"))
                .header("Allow", "GET, HEAD, OPTIONS")
                .header("ETag", tag)
                .header("Vary", "Accept, Prefer")
                .header("Cache-Control", "no-cache")
                .header("Content-Location", url)
                .header("Preference-Applied", wanted.stated() ? "return=representation" : null);
    }
}
