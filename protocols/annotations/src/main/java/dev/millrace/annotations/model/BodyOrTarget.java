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
    private static final Pattern HTML_FORMAT = Pattern.compile("(?i)html|svg");
    private static final Pattern XML_FORMAT = Pattern.compile("(?i)xml");

    /** The W3C context defines neither {@code chars} nor {@code cnt}, but documents that began as Open Annotation use them. */
    private static final List<String> TEXT_KEYS = List.of("value", AnnotationModel.CHARS, "chars", "cnt:chars");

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
        List<String> texts = new ArrayList<>();
        collectTexts(node, false, texts);
        return texts;
    }

    /** {@link ResourceRole#of} lists the members of a body, but not those of its source. */
    private static void collectTexts(Json resource, boolean withMembers, List<String> texts) {
        List<String> formats = JsonLdNodes.strings(resource, "format");
        TEXT_KEYS.forEach(key -> JsonLdNodes.strings(resource, key).forEach(text -> texts.add(shown(text, formats))));
        JsonLdNodes.values(resource, "source").forEach(source -> collectTexts(source, true, texts));
        if (withMembers) {
            members(resource).forEach(member -> collectTexts(member, true, texts));
        }
    }

    private static String shown(String text, List<String> formats) {
        if (formats.isEmpty() ? HtmlText.looksLikeHtml(text) : formats.stream().anyMatch(HTML_FORMAT.asPredicate())) {
            return HtmlText.of(text);
        }
        return formats.stream().anyMatch(XML_FORMAT.asPredicate()) ? HtmlText.ofXml(text) : text;
    }

    static List<Json> members(Json set) {
        return Stream.concat(JsonLdNodes.values(set, "oa:default").stream(), JsonLdNodes.values(set, "items").stream())
                .toList();
    }
}
