package dev.millrace.acceptance.core;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

@Tag("core")
class FileRoutesTest {
    private static final String IMPORT = "/datasets/d/import?id=" + TestHttpClient.encode(TestStore.EX + "{code}");

    private final TestStore store = TestHub.shared().store();

    private TestResponse send(String parameters, String file) {
        return store.uda().send("POST", IMPORT + parameters, file);
    }

    private static String counts(TestResponse response) {
        JsonNode json = response.is(200).json();
        return Stream.of("new", "changed", "unchanged", "deleted")
                .map(name -> json.path(name).asString("-"))
                .collect(Collectors.joining(" "));
    }

    @Test
    void aDryRunForecastsWhatTheImportThenDoes() {
        send("", "code\na").is(404);
        assertThat(counts(send("&create=true&dryRun=true", "code,name\na,Aby"))).isEqualTo("1 0 0 0");
        store.uda().get("/datasets/d").is(404);
        assertThat(send("&create=true", "code,name\na,Aby\nb,Beby\nc,Ceby")
                        .is(200)
                        .text())
                .contains("Search now covers the column 'name'");
        assertThat(TestStore.names(store.query("text=beby"))).containsExactly("b");

        String next = "code,name\na,Aby\nb,Other\nd,Deby";
        assertThat(counts(send("&fullSync=true&dryRun=true", next))).isEqualTo("1 1 1 1");
        send("&fullSync=true&maxDeleted=20%25", next).refused(409, "maxDeleted");
        assertThat(counts(send("&fullSync=true", next))).isEqualTo("- 2 1 1");
    }

    @Test
    void aRefusedFileStoresNothingAndSaysWhatWasDetected() {
        store.uda().post("/datasets/d", "").is(200);
        String rows = IntStream.range(0, 5_000)
                .mapToObj(i -> i + ",x\n")
                .collect(Collectors.joining("", "code,v\n", "0,again"));
        JsonNode problem = send("", rows).refused(400, "nothing was imported").json();
        assertThat(problem.path("lines").toString()).contains("lines 2, 5002");
        assertThat(problem.path("columns")).isEqualTo(TestResponse.tree("['code','v']"));
        send("&fullSync=true", "code,v\n").refused(400, "--allow-empty");
        send("&dryRunn=true", "code\na").refused(400, "no option 'dryRunn'");
        send("&metadata=d.json", "code\na").refused(400, "only the command");
        send("", "").refused(400, "empty");
        assertThat(store.changes("d", "").ids()).isEmpty();
    }

    @Test
    void everyExportIsImportedWithNoChange() {
        store.uda()
                .send(
                        "POST",
                        "/datasets/d/import?create=true",
                        "@prefix : <" + TestStore.EX
                                + "> . :a :unitPrice 5.0 ; :in <geo:1,2> ; :label 'Mill'@en, 'Kvarn'@sv . :b :id '=1' .")
                .is(200);
        for (String format : List.of("uda", "wod", "ndjson", "ntriples", "nquads", "trig", "xlsx", "csv&zip=true")) {
            byte[] file = store.uda()
                    .get("/datasets/d/export?format=" + format)
                    .is(200)
                    .response()
                    .body();
            assertThat(counts(store.uda().send("POST", "/datasets/d/import?fullSync=true", file)))
                    .as(format)
                    .isEqualTo("- 0 2 0");
        }
        assertThat(store.uda().get("/datasets/d/export?format=csv").is(200).header("Millrace-Note"))
                .contains("loses all types");
    }
}
