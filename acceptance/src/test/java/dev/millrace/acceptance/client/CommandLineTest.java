package dev.millrace.acceptance.client;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.RealData;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResources;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("client")
class CommandLineTest {
    private static final String ID = EX + "{code}";

    private final TestStore store = TestHub.shared().store();
    private final Path folder = TestResources.directory();

    private JarProcess start(String... arguments) {
        return new JarProcess(
                "96m",
                Map.of("MILLRACE_URL", TestHub.shared().http().base(), "MILLRACE_STORE", store.name()),
                List.of(arguments));
    }

    private String run(int status, String... arguments) {
        JarProcess command = start(arguments);
        assertThat(command.awaitExit()).as(command::output).isEqualTo(status);
        return command.output();
    }

    private String file(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text).toString();
    }

    @Test
    void aSpreadsheetBecomesADatasetThatCanBeSearchedAndReplaced() throws IOException {
        String first = file("a.csv", "Code;Name\r\nNO;Norge\u001b[2J\r\nNA;Namibia\r\n");
        assertThat(run(0, "import", "my lands", first, "--id", ID, "--title", "name"))
                .contains("2 entities into the new dataset my lands: 2 changed");
        assertThat(run(0, "search", "norg")).contains(EX + "NO");
        assertThat(run(0, "search", "--whole-words", "norg")).doesNotContain(EX + "NO");
        assertThat(run(0, "search", "norge")).contains(EX + "NO", "\\u001b[2J").doesNotContain("\u001b");
        String second = file("b.csv", "code,name\nNO,Norway\n");
        assertThat(TestResponse.JSON.readTree(
                        run(0, "import", "my lands", second, "--id", ID, "--title", "name", "--full-sync", "--json")))
                .isEqualTo(
                        TestResponse.tree(
                                "{'dataset':'my lands','created':false,'received':1,'changed':1,'unchanged':0,'deleted':1,'skipped':0}"));
        assertThat(run(0, "history", "my lands", EX + "NO")).contains("- name: \"Norge", "+ name: \"Norway\"");
        assertThat(run(0, "datasets")).containsPattern("my lands +1 +4");
        assertThat(run(3, "get", EX + "NA")).contains("nothing is known");
    }

    @Test
    void aFaultOnTheLastLineOrADryRunWritesNothing() throws IOException {
        String rows = IntStream.range(0, 30_000).mapToObj(i -> i + ",name\n").collect(Collectors.joining());
        assertThat(run(1, "import", "d", file("a.csv", "code,name\n" + rows + "0,again\n"), "--id", ID))
                .contains("nothing was imported", "lines 2, 30002");
        assertThat(run(0, "import", "d", file("b.csv", "code,name\n1,x"), "--id", ID, "--dry-run"))
                .contains(EX + "1", "Nothing was written");
        assertThat(run(1, "import", "d", file("c.csv", "code,name\n"), "--id", ID, "--full-sync"))
                .contains("--allow-empty");
        store.uda().get("/datasets/d").is(404);
    }

    @Test
    void exportsImportAsTheSameEntitiesAndNoCellIsAFormula() throws IOException {
        String table = "\uFEFFid,n,text\r\n" + EX + "a,-5,'=1+1\r\n" + EX + "b,,\"'@SUM(1,2)\"\r\n";
        run(0, "import", "d", file("in.csv", table));
        assertThat(store.uda().get("/datasets/d/entities").text()).contains("\"=1+1\"");
        for (String format : List.of("uda", "wod", "ndjson", "ntriples")) {
            String exported = folder.resolve(format + ".gz").toString();
            assertThat(run(0, "export", "d", exported, "--format", format)).contains("Exported 2 entities");
            assertThat(run(0, "import", "d", exported, "--full-sync")).contains("0 changed, 2 unchanged, 0 deleted");
        }
        run(0, "export", "d", folder.resolve("out.csv").toString());
        assertThat(Files.readString(folder.resolve("out.csv"))).isEqualTo(table);
    }

    @Test
    void anEditedCsvExportChangesOneEntityAndANameColumnIsSearched() throws IOException {
        assertThat(run(
                        0,
                        "import",
                        "d",
                        file("in.csv", "id,name,n\n1,Aby,5\n2,Beby,6\n"),
                        "--id",
                        EX + "{id}",
                        "--type",
                        "n=number"))
                .contains("Search now covers");
        assertThat(TestStore.names(store.query("text=beby"))).containsExactly("2");
        Path exported = folder.resolve("out.csv");
        assertThat(run(0, "export", "d", exported.toString())).contains("out.csv-metadata.json");
        Files.writeString(exported, Files.readString(exported).replace("Beby", "Ceby"));
        assertThat(run(0, "import", "d", exported.toString(), "--full-sync"))
                .contains("1 changed, 1 unchanged, 0 deleted");
    }

    @Test
    void turtleFromStandardInputKeepsItsLanguagesAndLinks() throws IOException {
        JarProcess command = start("import", "d", "-");
        try (OutputStream in = command.process().getOutputStream()) {
            in.write(("@prefix : <" + EX
                            + "> . :a :name 'Åland'@sv . :b <http://www.w3.org/2002/07/owl#sameAs> :a ; :size 3 .")
                    .getBytes(UTF_8));
        }
        assertThat(command.awaitExit()).as(command::output).isZero();
        assertThat(run(0, "get", EX + "a", "--sameas")).contains("\"Åland\"@sv", EX + "size");
    }

    @Test
    void aFollowerResumesFromItsTokenFile() {
        store.uda().post("/datasets/d", "").is(200);
        store.put("d", "{'id':'a'}", "{'id':'b'}");
        String token = folder.resolve("token").toString();
        assertThat(run(0, "changes", "d", "--token-file", token, "--limit", "1"))
                .contains(EX + "a")
                .doesNotContain(EX + "b");
        try (JarProcess follower = start("changes", "d", "--token-file", token, "--follow", "--json")) {
            follower.awaitOutput(EX + "b");
            store.put("d", "{'id':'b','deleted':true}");
            follower.awaitOutput("\"deleted\":true");
            assertThat(follower.output().lines()).hasSize(2);
        }
    }

    @Test
    void aJobIsAddedRunAndListed() throws IOException {
        store.uda().post("/datasets/from", "").is(200);
        store.uda().post("/datasets/to", "").is(200);
        store.put("from", "{'id':'a'}");
        String job =
                "{'id':'copy','paused':true,'source':{'Type':'DatasetSource','Name':'from'},'sink':{'Type':'DatasetSink','Name':'to'},'triggers':[{'triggerType':'cron','jobType':'incremental','schedule':'@daily'}]}";
        run(0, "jobs", "add", file("job.json", job.replace('\'', '"')));
        assertThat(run(0, "jobs", "run", "copy", "--wait")).contains("processed 1 entity");
        assertThat(run(0, "jobs")).containsPattern("copy +paused +20");
        assertThat(store.changes("to", "").ids()).containsExactly(EX + "a");
    }

    @Test
    void theExitStatusSaysWhatWentWrong() {
        assertThat(run(1, "import", "d", "absent.csv")).contains("absent.csv: no such file");
        assertThat(run(2, "get")).contains("--help");
        assertThat(run(3, "export", "absent")).contains("absent");
        assertThat(run(5, "datasets", "--url", "127.0.0.1:" + TestResources.port()))
                .contains("is it running?");
        assertThat(run(0, "completion")).contains("--token-file", "complete -F");
    }

    @Test
    void aRealStreamOfVersionsIsImportedInASmallHeap() {
        String stream = RealData.path("ror/changes.jsonl.gz").toString();
        assertThat(run(0, "import", "ror", stream, "--title", "names.value")).contains("Imported 45,974 entities");
        assertThat(store.uda().get("/datasets/ror").json().path("entities").asInt())
                .isEqualTo(35_990);
    }
}
