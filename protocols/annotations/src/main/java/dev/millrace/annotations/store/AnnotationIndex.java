package dev.millrace.annotations.store;

import dev.millrace.annotations.model.Nodes;
import dev.millrace.annotations.model.Resource;
import dev.millrace.annotations.model.Role;
import dev.millrace.annotations.model.Times;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.Postings;
import dev.millrace.platform.views.PostingsBuilder;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Computes the postings by which the views index containers and annotations. */
public final class AnnotationIndex implements Indexer {
    @Override
    public String prefix() {
        return Ids.RESOURCE;
    }

    @Override
    public Postings postings(Part part) {
        Stored stored = Stored.read(part);
        return stored == null ? Postings.NONE : new Collector(part).postings(stored);
    }

    private static final class Collector {
        private final PostingsBuilder postings;

        Collector(Part part) {
            postings = new PostingsBuilder(part);
        }

        /** Adds the most important terms first, because a huge annotation gets only as many as fit. */
        Postings postings(Stored stored) {
            if (stored.isContainer()) {
                postings.rank(IndexTerms.CONTAINERS);
            } else {
                access(stored);
                try {
                    content(stored.document().view());
                } catch (Problem contextTooLarge) {
                    postings.markIncomplete();
                }
            }
            return postings.build(stored.position());
        }

        private void access(Stored stored) {
            postings.rank(IndexTerms.container(stored.container()));
            List<String> audiences = new ArrayList<>(
                    stored.groups().stream().map(IndexTerms::group).toList());
            if (stored.owner() != null) {
                audiences.add(0, IndexTerms.owner(stored.owner()));
            }
            for (String audience : audiences) {
                if (postings.isFull()) {
                    return;
                }
                add(audience);
                postings.rank(IndexTerms.container(stored.container(), audience));
            }
        }

        private void content(Json.Obj view) {
            provenance("annotation", view);
            Nodes.ids(view, "motivation").forEach(motivation -> add(IndexTerms.motivation(motivation)));
            for (Role role : Role.values()) {
                role.of(view).forEach(this::resource);
            }
            Nodes.strings(view, "bodyValue").forEach(this::words);
            Role.BODY.of(view).forEach(body -> body.texts().forEach(this::words));
        }

        private void words(String text) {
            if (!TextPieces.forEach(text, piece -> {
                IndexTerms.words(piece).forEach(this::add);
                return !postings.isFull();
            })) {
                postings.markIncomplete();
            }
        }

        private void resource(Resource resource) {
            Role role = resource.role();
            provenance(role.key(), resource.node());
            List<String> tags = IndexTerms.AGENTS.stream()
                    .flatMap(agent ->
                            Nodes.ids(resource.node(), agent).stream().map(iri -> IndexTerms.agentTag(agent, iri)))
                    .toList();
            Postings.Row row = new Postings.Row(tags, resource.regions());
            for (String id : resource.ids()) {
                String whole = role.whole(id);
                postings.add(IndexTerms.link(role, "id", whole), row);
                if (!whole.equals(id)) {
                    postings.add(IndexTerms.link(role, IndexTerms.FRAGMENT, id), row);
                }
            }
            resource.sources().forEach(source -> postings.add(IndexTerms.link(role, "source", source), row));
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

        private void add(String term) {
            postings.add(term);
        }
    }
}
