package dev.millrace.schemas.entity;

/** The URIs that have a meaning to the hub. */
public final class Vocabulary {
    public static final String WOD = "http://data.webofdata.io/";
    public static final String RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
    public static final String RDFS = "http://www.w3.org/2000/01/rdf-schema#";
    public static final String OWL = "http://www.w3.org/2002/07/owl#";
    public static final String XSD = "http://www.w3.org/2001/XMLSchema#";
    public static final String UDA = "http://data.mimiro.io/core/uda/";
    public static final String CORE = "http://data.mimiro.io/core/";
    public static final String CORE_DATASET = "http://data.mimiro.io/core/dataset/";

    public static final String TYPE = RDF + "type";
    public static final String STRING = XSD + "string";
    public static final String TITLE = WOD + "title";
    public static final String DESCRIPTION = WOD + "description";
    public static final String WOD_SAME_AS = WOD + "sameas";
    public static final String OWL_SAME_AS = OWL + "sameAs";

    /** On an entity that merges a sameAs cluster: all its members. */
    public static final String MEMBERS = "http://millrace.internal/members";

    /** On an entity of a merged feed that is too large to be merged, or whose cluster is: the limit that it exceeds. */
    public static final String UNMERGED = "http://millrace.internal/unmerged";

    private Vocabulary() {}
}
