package dev.millrace.annotations.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;

/** JSON for tests, written with single quotes. */
public final class TestDocuments {
    private TestDocuments() {}

    public static Json.Obj json(String singleQuoted) {
        return JsonInput.parse(singleQuoted.replace('\'', '"').getBytes(UTF_8)).asObject("document");
    }

    /** A W3C annotation with these further members. */
    public static AnnotationDocument annotation(String members) {
        return AnnotationDocument.of(json("{'type':'Annotation'," + members + "}"), AnnotationModel.W3C);
    }
}
