package dev.millrace.annotations.store;

import dev.millrace.annotations.model.Nodes;
import dev.millrace.annotations.model.Resource;
import dev.millrace.annotations.model.Role;
import dev.millrace.annotations.model.Times;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.Postings;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.stored.Part;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** What the views index of containers and annotations. */
public final class AnnotationIndex implements Indexer {
    @Override
    public String prefix() {
        return Ids.RESOURCE;
    }

    @Override
    public Postings postings(Part part) {
        Stored stored = Stored.read(part);
        return stored == null ? Postings.NONE : new Collector().postings(stored);
    }

    private static final class Collector {
        private final Map<String, List<Postings.Row>> terms = new HashMap<>();
        private final Set<String> ranked = new HashSet<>();

        Postings postings(Stored stored) {
            if (stored.isContainer()) {
                rank(IndexTerms.CONTAINERS);
            } else {
                access(stored);
                content(stored.document().view());
            }
            return new Postings(stored.position(), terms, ranked);
        }

        private void access(Stored stored) {
            rank(IndexTerms.container(stored.container()));
            List<String> audiences = new ArrayList<>(
                    stored.groups().stream().map(IndexTerms::group).toList());
            if (!stored.owner().isEmpty()) {
                audiences.add(IndexTerms.owner(stored.owner()));
            }
            for (String audience : audiences) {
                add(audience);
                rank(IndexTerms.container(stored.container(), audience));
            }
        }

        private void content(Json.Obj view) {
            provenance("annotation", view);
            Nodes.ids(view, "motivation").forEach(motivation -> add(IndexTerms.motivation(motivation)));
            Nodes.strings(view, "bodyValue").forEach(this::words);
            for (Role role : Role.values()) {
                role.of(view).forEach(this::resource);
            }
        }

        private void resource(Resource resource) {
            Role role = resource.role();
            provenance(role.key(), resource.node());
            if (role == Role.BODY) {
                resource.texts().forEach(this::words);
            }
            List<String> tags = IndexTerms.AGENTS.stream()
                    .flatMap(agent ->
                            Nodes.ids(resource.node(), agent).stream().map(iri -> IndexTerms.agentTag(agent, iri)))
                    .toList();
            Postings.Row row = new Postings.Row(tags, resource.regions());
            for (String id : resource.ids()) {
                String whole = role.whole(id);
                add(IndexTerms.link(role, "id", whole), row);
                if (!whole.equals(id)) {
                    add(IndexTerms.link(role, IndexTerms.FRAGMENT, id), row);
                }
            }
            resource.sources().forEach(source -> add(IndexTerms.link(role, "source", source), row));
        }

        private void provenance(String level, Json node) {
            for (String agent : IndexTerms.AGENTS) {
                Nodes.ids(node, agent).forEach(id -> add(IndexTerms.agent(agent, level, "id", id)));
                Nodes.values(node, agent).forEach(described -> agent(agent, level, described));
            }
            for (String type : IndexTerms.TIMES) {
                Nodes.strings(node, type).stream()
                        .map(Times::parse)
                        .filter(Objects::nonNull)
                        .forEach(time -> add(IndexTerms.time(type, level, time)));
            }
        }

        private void agent(String agent, String level, Json node) {
            for (String key : List.of("name", "nickname", "email", "email_sha1")) {
                String field = key.replace("_", "");
                for (String value : Stream.concat(Nodes.strings(node, key).stream(), Nodes.ids(node, key).stream())
                        .toList()) {
                    add(IndexTerms.agent(agent, level, field, value));
                    if (field.equals("email") && value.startsWith("mailto:")) {
                        add(IndexTerms.agent(agent, level, field, value.substring("mailto:".length())));
                    }
                }
            }
        }

        private void words(String text) {
            IndexTerms.words(text).forEach(this::add);
        }

        private void rank(String term) {
            ranked.add(term);
            add(term);
        }

        private void add(String term) {
            terms.put(term, List.of(Postings.Row.PLAIN));
        }

        private void add(String term, Postings.Row row) {
            terms.computeIfAbsent(term, unused -> new ArrayList<>(1)).add(row);
        }
    }
}
