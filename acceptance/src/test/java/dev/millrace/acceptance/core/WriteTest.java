package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestResponse.tree;
import static dev.millrace.acceptance.harness.TestStore.EX;
import static dev.millrace.acceptance.harness.TestStore.bare;
import static dev.millrace.acceptance.harness.TestStore.body;
import static dev.millrace.acceptance.harness.TestStore.names;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

@Tag("core")
class WriteTest {
    private final TestStore store = TestHub.shared().store("d", "e");

    private TestResponse post(String body) {
        return store.uda().post("/datasets/d/entities", body);
    }

    private JsonNode wodEntity(String name) {
        return store.wod()
                .get("/datasets/d/entities?expand=true&id=" + EX + name)
                .entities()
                .get(0);
    }

    @Test
    void repeatsApplyInOrderAndTheCountsSaySo() {
        assertThat(store.put(
                        "d",
                        "{'id':'a','props':{'n':1}}",
                        "{'id':'a','props':{'n':1}}",
                        "{'id':'a','props':{'n':2}}",
                        "{'id':'b','deleted':true}"))
                .isEqualTo(tree("{'received':4,'changed':2,'unchanged':1,'deleted':1}"));
        assertThat(names(store.changes("d", ""))).containsExactly("a", "a", "b");
    }

    @Test
    void anUnchangedEntityWithChildrenAddsNoChangeHoweverItIsSpelt() {
        store.put("d", "{'id':'a','props':{'kids':[{'id':'k','props':{'x':1,'y':'t'},'refs':{'r':'z'}}],'n':1}}");

        assertThat(post("{'props':{'" + EX + "n':1,'" + EX + "kids':[{'refs':{'" + EX + "r':'" + EX + "z'},'id':'" + EX
                                + "k','props':{'" + EX + "y':'xsd:string:t','" + EX + "x':1}}]},'recorded':5,'id':'"
                                + EX + "a'}")
                        .is(200)
                        .json()
                        .get("unchanged")
                        .asInt())
                .isEqualTo(1);
        assertThat(store.putWod("d", "{'@id':'a','n':1,'kids':[{'@id':'k','r':'<z>','y':'t','x':1}]}")
                        .json()
                        .get("unchanged")
                        .asInt())
                .isEqualTo(1);
        assertThat(store.changes("d", "").ids()).hasSize(1);
    }

    @Test
    void numbersKeepEveryDigit() {
        store.put("d", "{'id':'a','props':{'n':9007199254740992}}");
        store.put("d", "{'id':'a','props':{'n':9007199254740993}}", "{'id':'b','props':{'n':1.10}}");

        assertThat(store.changes("d", "").text())
                .containsSubsequence(":9007199254740992}", ":9007199254740993}", ":1.10}");
    }

    @Test
    void eachProtocolReturnsWhatItTookAndShowsTheOthersNearestForm() {
        String wod = "{'@id':'w','mixed':[1,'<a>',null,['<b>']],'one':['x'],'none':[],'child':{'to':'<a>'}}";
        String uda =
                "{'id':'u','props':{'both':1,'html':'<b>','json':{'a':[null]},'when':'xsd:date:2020-01-02'},'refs':{'both':'a','none':[]}}";
        store.putWod("d", wod).is(200);
        post("[{'id':'@context','namespaces':{'_':'" + EX + "'}}," + uda + "]").is(200);

        assertThat(bare(wodEntity("w"))).isEqualTo(tree(wod));
        assertThat(bare(store.uda().get("/datasets/d/entities?id=" + EX + "u").json()))
                .isEqualTo(tree(uda));
        assertThat(bare(store.uda().get("/datasets/d/entities?id=" + EX + "w").json()))
                .isEqualTo(
                        tree(
                                "{'id':'w','props':{'mixed':[1,null,[]],'one':['x'],'none':[],'child':{'props':{},'refs':{'to':'a'}}},'refs':{'mixed':['a','b']}}"));
        assertThat(bare(wodEntity("u")))
                .isEqualTo(
                        tree(
                                "{'@id':'u','@context':{'datatypes':{'html':'xsd:string','json':'@json','when':'xsd:date'}},'both':[1,'<a>'],'html':'<b>','json':{'a':[null]},'when':'2020-01-02','none':[]}"));
    }

    @Test
    void bareNamesWithoutAContextComeBackBareOnWebOfData() {
        store.wod()
                .post("/datasets/d/entities", "[{'@id':'gra','knows':'<bob>'}]")
                .is(200);

        assertThat(bare(store.wod().get("/query?subject=gra").entities().get(0)))
                .isEqualTo(tree("{'@id':'gra','knows':'<bob>'}"));
        assertThat(store.changes("d", "").ids()).containsExactly("http://millrace.internal/" + store.name() + "/gra");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "{'props':{}} | entity 2 | 'id' is missing",
                "{'id':7} | entity 2 | must be a string",
                "{'id':'b','props':{'x:y':1}} | id 'b' | member 'x:y': the prefix 'x'",
                "{'id':'b','refs':{'r':7}} | line 1, column | member 'r'",
                "{'id':'b','deleted':'yes'} | entity 2 | true or false",
                "{'id':'b','name':'flat'} | entity 2 | unknown member 'name'",
                "{'@id':'b'} | entity 2 | Web of Data",
                "{'id':'b\\n'} | b\\u000a | control character",
                "7 | entity 2 | must be an object",
                "{'id':'b',} | entity 2 | malformed JSON at line 1"
            })
    void anInvalidEntityRefusesTheWholeRequestAndIsNamedWithItsPosition(String entity, String place, String cause) {
        post(body("{'id':'a','props':{}}", entity)).refused(400, place, cause);

        assertThat(store.changes("d", "").ids()).isEmpty();
        assertThat(store.uda().get("/namespaces").json().size()).isEqualTo(3);
    }

    @Test
    void aBodyThatIsCutShortOrEmptyStoresNothing() {
        post("[{'id':'urn:a','props':{}}").refused(400, "malformed JSON");
        post("").refused(400, "empty");
        store.uda().post("/datasets/nope/entities", "[]").refused(404, "'nope'");

        assertThat(store.changes("d", "").ids()).isEmpty();
    }

    @Test
    void aGzippedUtf16BodyWithAFormTypeIsRead() throws IOException {
        ByteArrayOutputStream zipped = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(zipped)) {
            out.write("[{\"id\":\"urn:a\",\"props\":{\"urn:n\":\"Česko\"}}]"
                    .getBytes(java.nio.charset.StandardCharsets.UTF_16));
        }

        store.uda()
                .with("Content-Encoding", "gzip", "Content-Type", "application/x-www-form-urlencoded")
                .send("POST", "/datasets/d/entities", zipped.toByteArray())
                .is(200);

        assertThat(store.changes("d", "").text()).contains("Česko");
    }

    @Test
    void aLargeEntityComesBetweenTwoSmallOnes() {
        String large = new Random(1)
                .ints(2 << 20, 'a', 'z')
                .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                .toString();
        store.put("d", "{'id':'a','props':{}}", "{'id':'b','props':{'text':'" + large + "'}}", "{'id':'c','props':{}}");

        String token = "";
        for (String name : List.of("a", "b", "c")) {
            TestResponse page = store.changes("d", "&limit=1&since=" + token);
            assertThat(names(page)).containsExactly(name);
            token = page.token();
        }
        assertThat(wodEntity("b").get(EX + "text").asString()).isEqualTo(large);
        assertThat(names(store.wod().get("/datasets/d/entities?expand=true&take=2")))
                .containsExactly("a", "b");
    }

    @Test
    void aStaleEtagRefusesTheWholeRequestAndListsTheIds() {
        store.putWod("d", "{'@id':'a','n':1}").is(200);
        String stale = wodEntity("a").get("@etag").asString();
        store.putWod("d", "{'@id':'a','@etag':'" + stale + "','n':2}").is(200);

        TestResponse refusal = store.putWod(
                        "d",
                        "{'@id':'new'}",
                        "{'@id':'a','@etag':'" + stale + "','n':3}",
                        "{'@id':'b','@etag':'made up'}")
                .refused(409, EX + "a");

        assertThat(bare(refusal.json().get("ids"))).isEqualTo(tree("['a','b']"));
        assertThat(store.changes("d", "").ids()).hasSize(2);
        store.wod()
                .with("x-wod-ignoreetags", "true")
                .post("/datasets/d/entities", "{'@id':'urn:a','@etag':'" + stale + "'}")
                .is(200);
    }

    @Test
    void ofTwentyWritesOnOneEtagOneWins() throws Exception {
        store.putWod("d", "{'@id':'a'}").is(200);
        String etag = wodEntity("a").get("@etag").asString();
        CyclicBarrier start = new CyclicBarrier(20);
        ExecutorService clients = Executors.newFixedThreadPool(20);
        List<Integer> statuses = new ArrayList<>();
        for (Future<Integer> status : clients.invokeAll(IntStream.range(0, 20)
                .<Callable<Integer>>mapToObj(i -> () -> {
                    start.await();
                    return store.putWod("d", "{'@id':'a','@etag':'" + etag + "','by':" + i + "}")
                            .status();
                })
                .toList())) {
            statuses.add(status.get());
        }
        clients.shutdown();

        assertThat(statuses).containsOnly(200, 409).containsOnlyOnce(200);
        assertThat(wodEntity("a").get(EX + "by").asInt()).isEqualTo(statuses.indexOf(200));
    }

    @Test
    void aUdaTransactionIsAtomicAndTakesItsContextAnywhere() {
        store.uda()
                .post("/transactions", "{'d':[{'id':'a'}],'nope':[{'id':'b'}]}")
                .refused(404, "'nope'");
        store.uda()
                .post("/transactions", "{'d':[{'id':'a'}],'e':[{'id':'x:b'}]}")
                .refused(400, "dataset 'e'", "entity 1");
        store.uda()
                .post(
                        "/transactions",
                        "{'d':[{'id':'x:a'}],'@context':{'namespaces':{'x':'" + EX + "'}},'e':[{'id':'x:b'}]}")
                .is(200);

        assertThat(names(store.changes("d", ""))).containsExactly("a");
        assertThat(store.changes("e", "").entities().get(0).get("recorded"))
                .isEqualTo(store.changes("d", "").entities().get(0).get("recorded"));
    }

    @Test
    void aWodTransactionHappensOnceForItsIdAndIsReported() {
        String transaction =
                "{'operations':[{'body':[{'@id':'urn:a','urn:n':1}],'dataset':'d'},{'dataset':'e','body':[{'@id':'urn:b'}]}],'id':'t 1'}";
        TestResponse first = store.wod().post("/transactions", transaction).is(201);
        store.putWod("d", "{'@id':'urn:a','urn:n':2}").is(200);
        String failing =
                "{'id':'t2','operations':[{'dataset':'e','body':[{'@id':'urn:c'}]},{'dataset':'d','body':[{'@id':'urn:a','@etag':'old'}]}]}";

        assertThat(store.wod().post("/transactions", transaction).is(201).json())
                .isEqualTo(first.json());
        store.wod().post("/transactions", failing).refused(409, "urn:a");
        store.wod().post("/transactions", failing).refused(409, "urn:a");
        store.wod().post("/transactions", "{'operations':[{'dataset':'d'}]}").refused(400, "operation 1");

        assertThat(store.changes("d", "").ids()).hasSize(2);
        assertThat(store.changes("e", "").ids()).containsExactly("urn:b");
        assertThat(TestHub.shared()
                        .http()
                        .get(first.header("Location"))
                        .is(200)
                        .json()
                        .get("status")
                        .asString())
                .isEqualTo("committed");
        assertThat(store.wod().get("/transactions").json().findValuesAsString("id"))
                .containsExactly("t 1", "t2");
        assertThat(store.wod().get("/transactions?status=failed").json().findValuesAsString("id"))
                .containsExactly("t2");
        store.wod().get("/transactions/t3").refused(404);
    }

    @Test
    void aMergeMakesTheTargetEqualToTheSourceWhileWritesWaitOrAreRefused() {
        store.put(
                "d",
                "{'id':'kept','props':{'n':1}}",
                "{'id':'replaced','props':{'n':1}}",
                "{'id':'removed','props':{}}",
                "{'id':'lacking','props':{}}");
        store.put(
                "e",
                "{'id':'kept','props':{'n':1}}",
                "{'id':'replaced','props':{'n':0}}",
                "{'id':'replaced','props':{'n':2}}",
                "{'id':'removed','deleted':true}");
        store.put(
                "e",
                IntStream.range(0, 30_000).mapToObj(i -> "{'id':'n" + i + "'}").toArray(String[]::new));
        store.wod().post("/datasets/d/merge-operations", "{'dataset':'nope'}").refused(400, "'nope'");

        String location = store.wod()
                .post("/datasets/d/merge-operations", "{'dataset':'e'}")
                .is(201)
                .header("Location");
        TestResponse toSource = store.putWod("e", "{'@id':'kept','n':1}");
        String statusThen =
                TestHub.shared().http().get(location).json().get("status").asString();
        store.put("d", "{'id':'afterwards'}");

        if (statusThen.equals("in-progress")) {
            toSource.refused(409, "being merged");
        }
        assertThat(TestHub.shared().http().get(location).json().get("status").asString())
                .isEqualTo("completed");
        List<String> changes = names(store.changes("d", ""));
        assertThat(changes.subList(4, changes.size()))
                .hasSize(30_004)
                .startsWith("replaced", "removed")
                .endsWith("lacking", "afterwards");
        assertThat(wodEntity("replaced").get(EX + "n").asInt()).isEqualTo(2);
        store.put("e", "{'id':'again'}");
    }
}
