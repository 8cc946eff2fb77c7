package dev.millrace.annotations.model;

import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.List;

/** An annotation or a container as it was sent, and the model in which it is written. */
public record Document(Model model, Json.Obj json) {
    public static final String CONTEXT = "@context";

    /**
     * Detects the model from the context, or else from the keys. A document without a context gets that model's
     * context.
     */
    public static Document of(Json.Obj json, Model assumed) {
        Json context = json.get(CONTEXT);
        for (Json entry : Nodes.list(context)) {
            Model named = Model.named(entry);
            if (named != null) {
                return new Document(named, json);
            }
        }
        Model model = context == null ? assumed : Model.W3C;
        if (json.get("target") != null) {
            model = Model.W3C;
        } else if (json.get("hasTarget") != null) {
            model = Model.OA;
        } else if (json.get("on") != null) {
            model = Model.IIIF;
        }
        return new Document(
                model,
                context != null
                        ? json
                        : Nodes.join(Json.object(CONTEXT, model.context()), Nodes.without(json, CONTEXT)));
    }

    Terms terms() {
        return model.terms().with(json.get(CONTEXT));
    }

    /** The document in standard W3C keys, whichever keys it was written with. Code that interprets it reads this form. */
    public Json.Obj view() {
        return Conversion.convert(json, terms(), Model.W3C.terms(), Model.W3C);
    }

    /** The document as the endpoint of that model serves it. */
    public Document in(Model target) {
        if ((target == Model.W3C) == (model == Model.W3C)) {
            return this;
        }
        Json context = contextIn(target);
        return new Document(
                target,
                Nodes.with(Conversion.convert(json, terms(), target.terms().with(context), target), CONTEXT, context));
    }

    /** Like {@link #in}, for a W3C collection or page whose items have already been converted. */
    public Document collectionIn(Model target) {
        if (target == model) {
            return this;
        }
        Json context = contextIn(target);
        return new Document(
                target,
                Nodes.with(Conversion.rename(json, terms(), target.terms().with(context)), CONTEXT, context));
    }

    private Json contextIn(Model target) {
        List<Json> entries = new ArrayList<>(List.of(Json.of(target.context())));
        Nodes.list(json.get(CONTEXT)).stream()
                .filter(entry -> Model.named(entry) == null)
                .forEach(entries::add);
        return entries.size() == 1 ? entries.get(0) : Json.of(entries);
    }

    /** The document as an item of a page in that model. The context is omitted if it equals the page's. */
    public Json.Obj item(Model target) {
        Json.Obj shown = in(target).json;
        return Json.of(target.context()).equals(shown.get(CONTEXT)) ? Nodes.without(shown, CONTEXT) : shown;
    }

    public Document withoutId() {
        return without("@id");
    }

    /** The document must not have an id yet. */
    public Document withId(String url) {
        Json.Obj head = Json.object(CONTEXT, json.get(CONTEXT), model.terms().compact("@id"), url);
        return new Document(model, Nodes.join(head, Nodes.without(json, CONTEXT)));
    }

    /** Sets {@code via} or {@code canonical}, using the keys of this document's model. */
    public Document withLinks(String name, List<String> links) {
        List<Json> values = links.stream()
                .map(link -> model == Model.W3C ? Json.of(link) : Json.object("@id", link))
                .toList();
        String iri = Model.OA_NS + name;
        return new Document(
                model,
                Nodes.with(without(iri).json, model.terms().compact(iri), values.size() == 1 ? values.get(0) : values));
    }

    private Document without(String iri) {
        Terms terms = terms();
        return new Document(
                model,
                new Json.Obj(json.members().stream()
                        .filter(member -> !iri.equals(terms.iri(member.name())))
                        .toList()));
    }
}
