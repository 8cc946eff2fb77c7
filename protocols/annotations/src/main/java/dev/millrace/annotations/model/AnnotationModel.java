package dev.millrace.annotations.model;

import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import org.jspecify.annotations.Nullable;

/** The vocabularies in which an annotation may be written, each with the terms of its JSON-LD context. */
public enum AnnotationModel {
    /** The W3C Web Annotation Data Model. */
    W3C("http://www.w3.org/ns/anno.jsonld"),
    /** Open Annotation, with the context URL that Elucidate's responses use. */
    OA(
            "https://raw.githubusercontent.com/dlcs/elucidate-server/master/elucidate-server/src/main/resources/contexts/oa.jsonld"),
    /** Open Annotation with the keys of the IIIF Presentation API 2. */
    IIIF("http://iiif.io/api/presentation/2/context.json");

    public static final String OA_NS = "http://www.w3.org/ns/oa#";
    public static final String AS = "http://www.w3.org/ns/activitystreams#";
    public static final String DCTERMS = "http://purl.org/dc/terms/";
    public static final String LDP = "http://www.w3.org/ns/ldp#";
    public static final String LDP_CONTEXT = "http://www.w3.org/ns/ldp.jsonld";

    /** Where Open Annotation keeps the text of a body. */
    public static final String CHARS = "http://www.w3.org/2011/content#chars";

    private static final ActiveContext W3C_CONTEXT = shared().prefix(
                    "iana", "http://www.iana.org/assignments/relation/")
            .prefix("as", AS)
            .prefix("schema", "http://schema.org/")
            .define("", "id=@id type=@type")
            .define("oa:", """
                    Annotation TextualBody SpecificResource ResourceSelection Choice Composite List Independents
                    CssSelector DataPositionSelector FragmentSelector RangeSelector SvgSelector TextPositionSelector
                    TextQuoteSelector XPathSelector TimeState HttpRequestState CssStylesheet=CssStyle
                    Motivation assessing bookmarking classifying commenting describing editing highlighting identifying
                    linking moderating questioning replying reviewing tagging
                    auto=autoDirection ltr=ltrDirection rtl=rtlDirection bodyValue processingLanguage styleClass""")
            .define("oa:", TermDefinition.REFERENCE, """
                    body=hasBody target=hasTarget source=hasSource selector=hasSelector state=hasState scope=hasScope
                    startSelector=hasStartSelector endSelector=hasEndSelector stylesheet=styledBy cached=cachedSource
                    canonical refinedBy renderedVia via""")
            .define("oa:", TermDefinition.VOCABULARY, "motivation=motivatedBy purpose=hasPurpose textDirection")
            .define("oa:", "xsd:dateTime", "sourceDate sourceDateStart sourceDateEnd")
            .define("dctypes:", "Audio=Sound Dataset Image=StillImage Text Video=MovingImage")
            .define("dcterms:", TermDefinition.REFERENCE, "creator rights")
            .define("dcterms:", "xsd:dateTime", "created modified generated=issued")
            .define("foaf:", "Person Organization email=mbox email_sha1=mbox_sha1sum nickname=nick")
            .define("foaf:", TermDefinition.REFERENCE, "homepage")
            .define(
                    "as:",
                    "AnnotationCollection=OrderedCollection AnnotationPage=OrderedCollectionPage Software=Application")
            .define("as:", TermDefinition.REFERENCE, "generator partOf first last prev next")
            .define("as:", "xsd:nonNegativeInteger", "total=totalItems startIndex")
            .define("items", new TermDefinition(AS + "items", TermDefinition.REFERENCE, true))
            .define("schema:", "Audience accessibility=accessibilityFeature")
            .define("schema:", TermDefinition.REFERENCE, "audience");

    private static final ActiveContext OA_CONTEXT = sharedByOpenAnnotation()
            .prefix("prov", "http://www.w3.org/ns/prov#")
            .prefix("trig", "http://www.w3.org/2004/03/trix/rdfg-1/")
            .define("oa:", "styleClass")
            .define("oa:", TermDefinition.REFERENCE, """
                    hasBody hasTarget hasSource hasSelector hasState hasScope motivatedBy styledBy cachedSource equivalentTo""")
            .define("rdf:", TermDefinition.REFERENCE, "first")
            .define("rest", new TermDefinition(Vocabulary.RDF + "rest", TermDefinition.REFERENCE, true))
            .define("foaf:", "mbox");

    private static final ActiveContext IIIF_CONTEXT = sharedByOpenAnnotation()
            .prefix("sc", "http://iiif.io/api/presentation/2#")
            .prefix("iiif", "http://iiif.io/api/image/2#")
            .define("oa:", "style=styleClass")
            .define("oa:", TermDefinition.REFERENCE, """
                    resource=hasBody on=hasTarget full=hasSource selector=hasSelector stylesheet=styledBy motivation=motivatedBy""")
            .define("dcterms:", TermDefinition.REFERENCE, "within=isPartOf");

    private final String context;

    AnnotationModel(String context) {
        this.context = context;
    }

    /** The URL of its context. */
    public String context() {
        return context;
    }

    public ActiveContext activeContext() {
        return switch (this) {
            case W3C -> W3C_CONTEXT;
            case OA -> OA_CONTEXT;
            case IIIF -> IIIF_CONTEXT;
        };
    }

    /** The model that an entry of a {@code @context} names, over HTTP or HTTPS. */
    static @Nullable AnnotationModel ofContext(Json entry) {
        if (!(entry instanceof Json.Text text)) {
            return null;
        }
        String url = text.value();
        if (url.endsWith("://www.w3.org/ns/anno.jsonld")) {
            return W3C;
        } else if (url.endsWith("/oa.jsonld") || url.endsWith("://www.w3.org/ns/oa-context-20130208.json")) {
            return OA;
        }
        return url.endsWith("://iiif.io/api/presentation/2/context.json") ? IIIF : null;
    }

    private static ActiveContext shared() {
        return new ActiveContext()
                .prefix("oa", OA_NS)
                .prefix("dc", "http://purl.org/dc/elements/1.1/")
                .prefix("dcterms", DCTERMS)
                .prefix("dctypes", "http://purl.org/dc/dcmitype/")
                .prefix("foaf", "http://xmlns.com/foaf/0.1/")
                .prefix("skos", "http://www.w3.org/2004/02/skos/core#")
                .prefix("rdf", Vocabulary.RDF)
                .prefix("rdfs", Vocabulary.RDFS)
                .prefix("owl", Vocabulary.OWL)
                .prefix("xsd", Vocabulary.XSD)
                .define("oa:", "exact prefix suffix")
                .define("oa:", "xsd:nonNegativeInteger", "start end")
                .define("dc:", "format language")
                .define("dcterms:", TermDefinition.REFERENCE, "conformsTo")
                .define("foaf:", "name")
                .define("rdf:", "value")
                .define("rdfs:", "label");
    }

    private static ActiveContext sharedByOpenAnnotation() {
        return shared().prefix("cnt", "http://www.w3.org/2011/content#")
                .define("cnt:", "chars bytes")
                .define("oa:", TermDefinition.REFERENCE, "annotatedBy serializedBy default item")
                .define("oa:", "xsd:dateTimeStamp", "annotatedAt serializedAt when");
    }
}
