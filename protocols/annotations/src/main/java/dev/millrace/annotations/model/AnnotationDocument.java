package dev.millrace.annotations.model;

import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.List;

/** An annotation or a container as it was sent, and the model in which it is written. */
public record AnnotationDocument(AnnotationModel model, Json.Obj json) {
    public static final String CONTEXT = "@context";

    /**
     * Detects the model from the context, or else from the keys. A document without a context gets that model's
     * context.
     */
    public static AnnotationDocument of(Json.Obj json, AnnotationModel assumed) {
        Json context = json.get(CONTEXT);
        for (Json entry : JsonLdNodes.list(context)) {
            AnnotationModel named = AnnotationModel.ofContext(entry);
            if (named != null) {
                return new AnnotationDocument(named, json);
            }
        }
        AnnotationModel model = context == null ? assumed : AnnotationModel.W3C;
        if (json.get("target") != null) {
            model = AnnotationModel.W3C;
        } else if (json.get("hasTarget") != null) {
            model = AnnotationModel.OA;
        } else if (json.get("on") != null) {
            model = AnnotationModel.IIIF;
        }
        return new AnnotationDocument(
                model,
                context != null
                        ? json
                        : JsonLdNodes.join(Json.object(CONTEXT, model.context()), JsonLdNodes.without(json, CONTEXT)));
    }

    ActiveContext activeContext() {
        return model.activeContext().with(json.get(CONTEXT));
    }

    /** The document in standard W3C keys, whichever keys it was written with. Code that interprets it reads this form. */
    public Json.Obj normalized() {
        return ContextConverter.normalize(json, activeContext());
    }

    /** The document as the endpoint of that model serves it. */
    public AnnotationDocument convertTo(AnnotationModel target) {
        if ((target == AnnotationModel.W3C) == (model == AnnotationModel.W3C)) {
            return this;
        }
        Json context = contextIn(target);
        return new AnnotationDocument(
                target,
                JsonLdNodes.with(
                        ContextConverter.convert(
                                json, activeContext(), target.activeContext().with(context), target),
                        CONTEXT,
                        context));
    }

    /** Like {@link #convertTo}, for a W3C collection or page whose items have already been converted. */
    public AnnotationDocument convertCollectionTo(AnnotationModel target) {
        if (target == model) {
            return this;
        }
        Json context = contextIn(target);
        return new AnnotationDocument(
                target,
                JsonLdNodes.with(
                        ContextConverter.convertCollection(
                                json, activeContext(), target.activeContext().with(context)),
                        CONTEXT,
                        context));
    }

    private Json contextIn(AnnotationModel target) {
        List<Json> entries = new ArrayList<>(List.of(Json.of(target.context())));
        JsonLdNodes.list(json.get(CONTEXT)).stream()
                .filter(entry -> AnnotationModel.ofContext(entry) == null)
                .forEach(entries::add);
        return entries.size() == 1 ? entries.get(0) : Json.of(entries);
    }

    /** The document as an item of a page in that model. The context is omitted if it equals the page's. */
    public Json.Obj asPageItem(AnnotationModel target) {
        Json.Obj shown = convertTo(target).json;
        return Json.of(target.context()).equals(shown.get(CONTEXT)) ? JsonLdNodes.without(shown, CONTEXT) : shown;
    }

    public AnnotationDocument withoutId() {
        return without("@id");
    }

    /** The document must not have an id yet. */
    public AnnotationDocument withId(String url) {
        Json.Obj head =
                Json.object(CONTEXT, json.get(CONTEXT), model.activeContext().compact("@id"), url);
        return new AnnotationDocument(model, JsonLdNodes.join(head, JsonLdNodes.without(json, CONTEXT)));
    }

    /** Sets {@code via} or {@code canonical}, using the keys of this document's model. */
    public AnnotationDocument withLinks(String name, List<String> links) {
        List<Json> values = links.stream()
                .map(link -> model == AnnotationModel.W3C ? Json.of(link) : Json.object("@id", link))
                .toList();
        String iri = AnnotationModel.OA_NS + name;
        return new AnnotationDocument(
                model,
                JsonLdNodes.with(
                        without(iri).json,
                        model.activeContext().compact(iri),
                        values.size() == 1 ? values.get(0) : values));
    }

    private AnnotationDocument without(String iri) {
        ActiveContext terms = activeContext();
        return new AnnotationDocument(
                model,
                new Json.Obj(json.members().stream()
                        .filter(member -> !iri.equals(terms.iri(member.name())))
                        .toList()));
    }
}
