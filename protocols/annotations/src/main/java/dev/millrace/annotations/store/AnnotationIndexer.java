package dev.millrace.annotations.store;

import dev.millrace.annotations.model.AnnotationTimes;
import dev.millrace.annotations.model.BodyOrTarget;
import dev.millrace.annotations.model.JsonLdNodes;
import dev.millrace.annotations.model.ResourceRole;
import dev.millrace.platform.text.IndexTerms;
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
public final class AnnotationIndexer implements Indexer {
    @Override
    public String idPrefix() {
        return AnnotationIds.RESOURCE;
    }

    @Override
    public Postings postings(Part part) {
        StoredAnnotation stored = StoredAnnotation.read(part);
        return stored == null ? Postings.NONE : new PostingsCollector(part).postings(stored);
    }

    private static final class PostingsCollector {
        private final PostingsBuilder postings;

        PostingsCollector(Part part) {
            postings = new PostingsBuilder(part);
        }

        /** Adds the most important terms first, because a huge annotation gets only as many as fit. */
        Postings postings(StoredAnnotation stored) {
            if (stored.isContainer()) {
                postings.addRanked(AnnotationIndexTerms.CONTAINERS);
            } else {
                access(stored);
                try {
                    content(stored.document().normalized());
                } catch (Problem contextTooLarge) {
                    postings.markIncomplete();
                }
            }
            return postings.build(stored.position());
        }

        private void access(StoredAnnotation stored) {
            postings.addRanked(AnnotationIndexTerms.container(stored.container()));
            List<String> audiences = new ArrayList<>(
                    stored.groups().stream().map(AnnotationIndexTerms::group).toList());
            if (stored.owner() != null) {
                audiences.add(0, AnnotationIndexTerms.owner(stored.owner()));
            }
            for (String audience : audiences) {
                if (postings.isFull()) {
                    return;
                }
                add(audience);
                postings.addRanked(AnnotationIndexTerms.container(stored.container(), audience));
            }
        }

        private void content(Json.Obj normalized) {
            provenance("annotation", normalized);
            JsonLdNodes.ids(normalized, "motivation")
                    .forEach(motivation -> add(AnnotationIndexTerms.motivation(motivation)));
            for (ResourceRole role : ResourceRole.values()) {
                role.of(normalized).forEach(this::resource);
            }
            JsonLdNodes.strings(normalized, "bodyValue").forEach(this::words);
            ResourceRole.BODY.of(normalized).forEach(body -> body.texts().forEach(this::words));
        }

        private void words(String text) {
            IndexTerms terms = new IndexTerms(text);
            for (String term = terms.next(); term != null && !postings.isFull(); term = terms.next()) {
                add(AnnotationIndexTerms.word(term));
            }
        }

        private void resource(BodyOrTarget resource) {
            ResourceRole role = resource.role();
            provenance(role.key(), resource.node());
            List<String> tags = AnnotationIndexTerms.AGENTS.stream()
                    .flatMap(agent -> JsonLdNodes.ids(resource.node(), agent).stream()
                            .map(iri -> AnnotationIndexTerms.agentTag(agent, iri)))
                    .toList();
            Postings.PostingRow row = new Postings.PostingRow(tags, resource.regions());
            for (String id : resource.ids()) {
                String whole = role.withoutFragment(id);
                postings.add(AnnotationIndexTerms.link(role, "id", whole), row);
                if (!whole.equals(id)) {
                    postings.add(AnnotationIndexTerms.link(role, AnnotationIndexTerms.FRAGMENT, id), row);
                }
            }
            resource.sources().forEach(source -> postings.add(AnnotationIndexTerms.link(role, "source", source), row));
        }

        private void provenance(String level, Json node) {
            for (String agent : AnnotationIndexTerms.AGENTS) {
                JsonLdNodes.ids(node, agent).forEach(id -> add(AnnotationIndexTerms.agent(agent, level, "id", id)));
                JsonLdNodes.values(node, agent).forEach(described -> agent(agent, level, described));
            }
            for (String type : AnnotationIndexTerms.TIMES) {
                JsonLdNodes.strings(node, type).stream()
                        .map(AnnotationTimes::parse)
                        .filter(Objects::nonNull)
                        .forEach(time -> add(AnnotationIndexTerms.time(type, level, time)));
            }
        }

        private void agent(String agent, String level, Json node) {
            for (String key : List.of("name", "nickname", "email", "email_sha1")) {
                String field = key.replace("_", "");
                for (String value : Stream.concat(
                                JsonLdNodes.strings(node, key).stream(), JsonLdNodes.ids(node, key).stream())
                        .toList()) {
                    add(AnnotationIndexTerms.agent(agent, level, field, value));
                    if (field.equals("email") && value.startsWith("mailto:")) {
                        add(AnnotationIndexTerms.agent(agent, level, field, value.substring("mailto:".length())));
                    }
                }
            }
        }

        private void add(String term) {
            postings.add(term);
        }
    }
}
