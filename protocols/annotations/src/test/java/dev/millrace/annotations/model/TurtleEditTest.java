package dev.millrace.annotations.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.schemas.problem.Limits;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TurtleEditTest {
    private static final String URL = "http://example.org/w3c/notes/a";

    @ParameterizedTest
    @ValueSource(
            strings = {
                "'bodyValue':'old','target':'http://t','motivation':'painting','creator':'Jane Doe','custom':1,'label':{'en':['x']}",
                "'bodyValue':'old','target':{'type':'List','items':['http://z','http://a','http://z']}",
                "'body':{'type':'Choice','items':[{'value':'z','k':1},{'value':'old','k':2},{'value':'z','k':3}]}",
                "'body':[{'value':'a'},{'id':'#b','value':'old','k':null},{'value':'a'}],'created':'2020-01-01T00:00:00.500+00:00'",
                "'target':[{'source':{'id':'http://c','type':'Canvas'}},{'source':{'id':'http://c','label':'old','partOf':[{'id':'http://m','type':'Manifest'}]}}]",
                "'target':'http://c','body':{'id':'http://c','type':'Canvas','value':'old'}",
                "'target':'http://c','@included':[{'id':'http://c','type':'Canvas','label':'old'}]",
                "'@context':['http://www.w3.org/ns/anno.jsonld',{'l':{'@id':'urn:l','@container':'@list'}}],'l':[3,'old',1.50],'target':'x'",
                "'@context':'http://iiif.io/api/presentation/2/context.json','resource':[{'@type':'dctypes:Text','chars':'old'}],'on':'http://t'"
            })
    void whatAnEditLeavesKeepsItsStoredForm(String members) {
        for (AnnotationModel model : List.of(AnnotationModel.W3C, AnnotationModel.OA)) {
            assertThat(edit(
                            members,
                            model,
                            turtle -> turtle.replace("\"old\"", "\"new\"").replace(".500+", ".500000+")))
                    .as(model.name())
                    .isEqualTo(json(members.replace("'old'", "'new'")));
        }
    }

    @Test
    void additionsRemovalsAndReorderingApply() {
        assertThat(edit(
                        "'k':1,'bodyValue':'x','target':{'items':['urn:a','urn:b']}",
                        AnnotationModel.W3C,
                        turtle -> turtle.replace("<urn:a> <urn:b>", "<urn:b> <urn:c> <urn:a>")
                                .replace("oa:bodyValue", "<http://www.w3.org/2000/01/rdf-schema#label>")))
                .isEqualTo(json("'k':1,'target':{'items':['urn:b','urn:c','urn:a']},'label':'x'"));
        assertThat(edit(
                        "'target':{'id':'urn:a','type':'Canvas'}",
                        AnnotationModel.W3C,
                        turtle -> turtle.replace("urn:a", "urn:b")))
                .isEqualTo(json("'target':{'id':'urn:b','type':'Canvas'}"));
    }

    @Test
    void aRespelledValueIsTheSameGraph() {
        assertThat(AnnotationTurtleReader.sameGraph("<> <urn:n> 1.5E0 .", "<> <urn:n> 1.5e+00 .", URL, Limits.DEFAULT))
                .isTrue();
    }

    private static String json(String members) {
        return new String(TestDocuments.annotation(members).withId(URL).json().bytes(), UTF_8);
    }

    private static String edit(String members, AnnotationModel model, UnaryOperator<String> change) {
        AnnotationDocument stored = TestDocuments.annotation(members);
        String shown =
                new String(AnnotationTurtleWriter.write(stored.withId(URL).convertTo(model), URL), UTF_8);
        return new String(
                TurtleEdit.apply(stored, change.apply(shown), model, URL, Limits.DEFAULT)
                        .bytes(),
                UTF_8);
    }
}
