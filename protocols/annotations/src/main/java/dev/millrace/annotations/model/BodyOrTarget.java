package dev.millrace.annotations.model;

import dev.millrace.platform.text.HtmlText;
import dev.millrace.platform.views.Postings;
import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One body or target, as a string or an object in W3C terms. */
public record BodyOrTarget(ResourceRole role, Json node) {
    private static final Pattern MARKUP_FORMAT = Pattern.compile("(?i)html|xml");

    public List<String> ids() {
        String id = JsonLdNodes.id(node);
        return id == null ? List.of() : List.of(id);
    }

    public List<String> sources() {
        return JsonLdNodes.ids(node, "source");
    }

    /** The regions in the fragments of its id and source, and in its fragment selectors. */
    public List<Postings.BoundingBox> regions() {
        List<Postings.BoundingBox> regions = new ArrayList<>();
        Stream.concat(ids().stream(), sources().stream())
                .filter(iri -> iri.contains("#"))
                .forEach(iri -> regions.addAll(MediaFragments.regions(iri.substring(iri.indexOf('#')))));
        JsonLdNodes.values(node, "selector").forEach(selector -> select(selector, regions));
        return regions;
    }

    private static void select(Json selector, List<Postings.BoundingBox> regions) {
        List<String> types = JsonLdNodes.strings(selector, "type");
        if (types.isEmpty() || types.contains("FragmentSelector")) {
            JsonLdNodes.strings(selector, "value").forEach(value -> regions.addAll(MediaFragments.regions(value)));
        }
        members(selector).forEach(member -> select(member, regions));
        JsonLdNodes.values(selector, "refinedBy").forEach(finer -> select(finer, regions));
    }

    /** Its embedded text, without markup. Viewers such as Mirador send HTML with no format. */
    public List<String> texts() {
        List<String> formats = JsonLdNodes.strings(node, "format");
        boolean html = formats.stream().anyMatch(MARKUP_FORMAT.asPredicate());
        return Stream.concat(
                        JsonLdNodes.strings(node, "value").stream(),
                        JsonLdNodes.strings(node, AnnotationModel.CHARS).stream())
                .map(text -> html || (formats.isEmpty() && HtmlText.looksLikeHtml(text)) ? HtmlText.of(text) : text)
                .toList();
    }

    static List<Json> members(Json set) {
        return Stream.concat(JsonLdNodes.values(set, "oa:default").stream(), JsonLdNodes.values(set, "items").stream())
                .toList();
    }
}
