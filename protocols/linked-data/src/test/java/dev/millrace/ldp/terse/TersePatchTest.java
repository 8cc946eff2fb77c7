package dev.millrace.ldp.terse;

import static dev.millrace.ldp.rdf.TestGraphs.turtle;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import java.util.Set;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.Test;

class TersePatchTest {
    private static final String BASE = "http://example.org/a";

    @Test
    void aPropertyInTheBodyReplacesItsTriples() {
        assertThat(apply("<> ex:p 1, 2; ex:q 3; ex:r 4 .", "'ex:p':5,'ex:q':[]", false))
                .isEqualTo(turtle(BASE, "<> ex:p 5; ex:r 4 ."));
    }

    @Test
    void inMergeModeTheBodyOnlyAdds() {
        assertThat(apply("<> ex:p 1 .", "'ex:p':5", true)).isEqualTo(turtle(BASE, "<> ex:p 1, 5 ."));
    }

    @Test
    void removeTakesAWildcardAndTheBodyIsThenMerged() {
        String members = "'@remove':{'@id':'','ex:q':{'@id':'http://zenomt.com/ns/terse-api#any'}},'ex:p':5";

        assertThat(apply("<> ex:p 1; ex:q 2, 3 .", members, false)).isEqualTo(turtle(BASE, "<> ex:p 1, 5 ."));
    }

    @Test
    void aReplacedListLeavesNoBlankNodesBehind() {
        assertThat(apply("<> ex:p (1 [ ex:q 2 ]) .", "'ex:p':5", false)).isEqualTo(turtle(BASE, "<> ex:p 5 ."));
    }

    private static Set<Triple> apply(String before, String members, boolean merge) {
        Set<Triple> graph = turtle(BASE, before);
        String json = "{'@context':{'ex':'http://example.org/'},'@id':''," + members + "}";
        Json document = JsonInput.parse(json.replace('\'', '"').getBytes(UTF_8));
        return new TersePatch(document, BASE, merge, Limits.DEFAULT).apply(graph);
    }
}
