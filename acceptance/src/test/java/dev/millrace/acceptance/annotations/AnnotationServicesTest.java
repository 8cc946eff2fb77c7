package dev.millrace.acceptance.annotations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** Search, statistics and batches. */
@Tag("annotations")
class AnnotationServicesTest {
    private final TestAnnotationContainer shelf = TestAnnotationContainer.create();

    @Test
    void aDeletionMakesAClientThatIsPagingSkipNothing() {
        List<String> names = IntStream.range(100, 310).mapToObj(n -> "a" + n).toList();
        // They share one position, as they come in one request and state none.
        TestStore.on(shelf.http(), "annotations")
                .put(
                        "annotations",
                        names.stream()
                                .map(name -> "{'id':'http://millrace.internal/annotations" + shelf.path() + name
                                        + "','props':{'http://millrace.internal/annotations/terms/document':"
                                        + shelf.json("{'target':'~t'}") + "}}")
                                .toArray(String[]::new));
        List<String> left = new ArrayList<>(names);
        for (String list : List.of(shelf.path(), "/w3c/services/search?container=" + shelf.name())) {
            List<String> expected = List.copyOf(left);
            List<String> seen = new ArrayList<>();
            for (JsonNode page = shelf.http().get(list).json().path("first");
                    ;
                    page = shelf.follow(page.path("next")).json()) {
                page.path("items")
                        .forEach(item -> seen.add(TestResponse.id(item).replaceFirst(".*/", "")));
                String last = seen.get(seen.size() - 1);
                shelf.http().delete(shelf.path() + last).is(204);
                left.remove(last);
                if (!page.has("next")) {
                    break;
                }
            }
            assertThat(seen).isEqualTo(expected);
        }
        shelf.get("?page=1&after=x").refused(400, "after");
    }

    @Test
    void bodiesAndTargetsAreFoundByEachParameter() {
        for (String role : List.of("body", "target")) {
            shelf.add(role + "1", "'" + role + "':{'id':'~page/1','creator':'~ann','generator':{'id':'~tool'}}");
            shelf.add(
                    role + "2",
                    "'" + role
                            + "':[{'source':'~page/12','selector':{'type':'FragmentSelector','value':'t=30,60&xywh=percent:0,0,50,50'}},{'id':'~other','creator':'~ann'}]");
            String search = "/" + role + "?value=~page/1&fields=";

            assertThat(shelf.search(search + "id,source")).containsExactly(role + 1, role + 2);
            assertThat(shelf.search(search + "id,source&strict=true")).containsExactly(role + 1);
            assertThat(shelf.search(search + "source")).containsExactly(role + 2);
            assertThat(shelf.search(search + "id,source&creator=~ann")).containsExactly(role + 1);
            assertThat(shelf.search(search + "id,source&generator=~tool")).containsExactly(role + 1);
            assertThat(shelf.search(search + "id,source&generator=~ann")).isEmpty();
            assertThat(shelf.search(search + "id,source&t=npt:00:59.5&xywh=percent:49.9,0,1,1"))
                    .containsExactly(role + 2);
            assertThat(shelf.search(search + "id,source&t=60,70")).isEmpty();
            assertThat(shelf.search(search + "id,source&xywh=0,0,50,50")).isEmpty();
        }
    }

    @Test
    void percentAndUnderscoreAreNotWildcards() {
        shelf.add("plain", "'target':'~aXb'");
        shelf.add("underscore", "'target':'~a_b'");
        shelf.add("percent", "'target':'~a%20b#part'");

        assertThat(shelf.search("/target?fields=id&value=~a_")).containsExactly("underscore");
        assertThat(shelf.search("/target?fields=id&value=~a%25")).containsExactly("percent");
        assertThat(shelf.search("/target?fields=id&strict=true&value=~a%2520b%23part"))
                .containsExactly("percent");
    }

    @Test
    void agentsAreFoundAtEachLevelAndDoNotLinger() {
        for (String agent : List.of("creator", "generator")) {
            String described = "'" + agent
                    + "':{'id':'~id','name':'~name','nickname':'~nickname','email':'mailto:~email','email_sha1':'~emailsha1'}";
            shelf.add(agent + "1", described + ",'target':'~t'");
            shelf.add(agent + "2", "'body':{'id':'~b'," + described + "},'target':'~t'");
            shelf.add(agent + "3", "'target':{'id':'~t'," + described + "}");
            for (String type : List.of("id", "name", "nickname", "email", "emailsha1")) {
                String search = "/" + agent + "?type=" + type + "&value=~" + type + "&strict=true&levels=";
                assertThat(shelf.search(search + "annotation")).containsExactly(agent + 1);
                assertThat(shelf.search(search + "body,target")).containsExactly(agent + 2, agent + 3);
            }

            shelf.put(agent + "1", "'" + agent + "':'~new','target':'~t'").is(200);
            shelf.http().delete(shelf.path() + agent + "2").is(204);
            assertThat(shelf.search("/" + agent + "?type=id&value=~i&levels=annotation,body,target"))
                    .containsExactly(agent + 3);
            assertThat(shelf.search("/" + agent + "?type=id&value=~new&levels=annotation"))
                    .containsExactly(agent + 1);
        }
    }

    @Test
    void timesAreInclusiveAndTheirTypesMustAllHold() {
        shelf.add("early", "'created':'3000-01-01T00:59:59+01:00','target':'~t'");
        shelf.add("exact", "'created':'3000-01-01T00:00:00Z','target':'~t'");
        shelf.add("both", "'created':'3000-06-01T00:00:00Z','target':{'id':'~t','modified':'3000-07-01T00:00:00.5Z'}");
        String since = "/temporal?since=3000-01-01T00:00:00Z&levels=annotation";

        assertThat(shelf.search(since + "&types=created")).containsExactly("exact", "both");
        assertThat(shelf.search(since + "&types=created,modified")).isEmpty();
        assertThat(shelf.search(since + ",target&types=created,modified")).containsExactly("both");
    }

    @Test
    void theCombinedSearchNeedsEveryParameterToHold() {
        shelf.add("one", "'motivation':'commenting','creator':'~ann','target':'~t','bodyValue':'A fine Café in 東京都'");
        shelf.add(
                "two",
                "'motivation':'tagging','creator':'~ann','target':{'source':'~t'},'body':{'value':'<b>fine</b>','format':'text/html'}");
        shelf.add("three", "'motivation':'commenting','target':'~t2','bodyValue':'fine'");
        String here = "?container=" + TestHttpClient.encode(shelf.url());

        assertThat(shelf.search("?target=~t")).containsExactly("one", "two");
        assertThat(shelf.search("?creator=~ann&motivation=oa:tagging")).containsExactly("two");
        assertThat(shelf.search(here + "&q=FINE&motivation=commenting")).containsExactly("one", "three");
        assertThat(shelf.search(here + "&q=cafe+fine+" + TestHttpClient.encode("東京")))
                .containsExactly("one");
        assertThat(shelf.search(here + "&q=b")).isEmpty();
        assertThat(shelf.search(here + "&q=FIN&prefix=true&motivation=commenting"))
                .containsExactly("one", "three");
        assertThat(shelf.search(here + "&q=FIN")).isEmpty();
        assertThat(shelf.search(here + "&q=%25")).isEmpty();
        assertThat(shelf.search("?target=~t&container=elsewhere")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            search                                          | target
            search/body?value=x                             | fields
            search/body?fields=name&value=x                 | name
            search/target?fields=id                         | value
            search/target?fields=id&value=x&xywh=1,2        | xywh
            search/target?fields=id&value=x&t=soon          | soon
            search/target?fields=id&value=x&strict=maybe    | strict
            search/creator?levels=all&type=id&value=x       | levels
            search/temporal?levels=body&types=created&since=then | since
            stats/body                                      | field
            history/a/b/first                               | version
            """)
    void aBadParameterIsNamed(String request, String named) {
        shelf.http().get("/w3c/services/" + request).refused(400, named);
    }

    @Test
    void statisticsCountOccurrencesAndForgetWhatIsGone() {
        shelf.add("one", "'body':{'source':'~s'},'target':['~b#xywh=1,1,1,1','~b#xywh=2,2,2,2','~a']");
        shelf.add("two", "'body':'~tag#x','target':['~b','~c']");
        assertThat(shelf.statistics("target", "id")).containsExactly("b=3", "a=1", "c=1");
        assertThat(shelf.statistics("body", "id")).containsExactly("tag#x=1");
        assertThat(shelf.statistics("body", "source")).containsExactly("s=1");

        shelf.http().delete(shelf.path() + "one").is(204);
        shelf.put("two", "'target':'~b'").is(200);
        assertThat(shelf.statistics("target", "id")).containsExactly("b=1");
        assertThat(shelf.statistics("body", "source")).isEmpty();
    }

    @Test
    void aBatchUpdateTouchesOnlyWhatItNames() {
        shelf.add("one", "'body':[{'id':'~keep','mine':'~old'},{'id':'~old'}],'target':'~old'");
        shelf.add("two", "'body':{'source':'~old'},'target':['~x#t=1,2','~y']");
        shelf.http()
                .with("Slug", "oa")
                .send("POST", "/oa/" + shelf.name(), shelf.json("{'hasBody':{'@id':'~old'},'hasTarget':'~older'}"))
                .is(201);

        TestResponse answer = shelf.batch("update", """
                'body':{'id':'~old','oa:isReplacedBy':'~new','source':{'id':'~old','oa:isReplacedBy':'~newer'}},
                'target':[{'id':'~x','oa:isReplacedBy':'~y'},{'id':'~y','oa:isReplacedBy':'~x'}]""").is(200);

        assertThat(answer.json().path("body"))
                .isEqualTo(
                        shelf.tree(
                                "{'id':'~old','oa:isReplacedBy':'~new','total':2,'source':{'id':'~old','oa:isReplacedBy':'~newer','total':1}}"));
        assertThat(shelf.get("one").json().path("body"))
                .isEqualTo(shelf.tree("[{'id':'~keep','mine':'~old'},{'id':'~new'}]"));
        assertThat(shelf.get("two").json().path("target")).isEqualTo(shelf.tree("['~y#t=1,2','~x']"));
        assertThat(shelf.search("/body?fields=id&strict=true&value=~new")).containsExactly("one", "oa");
        assertThat(shelf.search("/target?fields=id&strict=true&value=~old")).containsExactly("one");
        assertThat(shelf.get("one").header("Link")).contains("prev memento");
    }

    @Test
    void aBatchIsStoredWholeOrNotAtAll() {
        shelf.add("one", "'body':'~old','target':'~t'");
        shelf.add("two", "'body':[" + "'~old',".repeat(2_999) + "'~old'],'target':'~t'");

        shelf.batch("update", "'body':{'id':'~old','oa:isReplacedBy':'~" + "x".repeat(8_000) + "'}")
                .refused(413, "max-entity-bytes");
        shelf.batch("update", "'body':[{'id':'~old','oa:isReplacedBy':'~new'},{'id':'~other'}]")
                .refused(400, "oa:isReplacedBy");
        shelf.batch("delete", "'label':'nothing'").refused(400, "body");
        assertThat(shelf.statistics("body", "id")).containsExactly("old=3001");
    }

    @Test
    void aBatchDeleteMatchesExactly() {
        shelf.add("id", "'body':'~b','target':'~t'");
        shelf.add("source", "'body':{'source':'~b'},'target':'~t'");
        shelf.add("longer", "'body':'~b2','target':'~b'");

        assertThat(shelf.batch("delete", "'body':{'id':'~b','source':{'id':'~b'}}")
                        .is(200)
                        .json()
                        .path("body"))
                .isEqualTo(shelf.tree("{'id':'~b','total':1,'source':{'id':'~b','total':1}}"));
        assertThat(shelf.names(shelf.get(""))).containsExactly("longer");
    }
}
