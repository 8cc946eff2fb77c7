package dev.millrace.acceptance.security;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.Answer;
import dev.millrace.acceptance.harness.Http;
import dev.millrace.acceptance.harness.TestStore;
import org.junit.jupiter.api.Test;

/** Resources obey their dataset's grants. */
class LinkedDataGrantsTest {
    @Test
    void aResourceIsWrittenAndReadByThoseWhoMayAndNamesItsCreator() {
        TestStore store = Secured.store("open", "closed");
        String top = "/ldp/" + store.name() + "/";
        String author = Secured.fresh("author");
        Http writer = Secured.client(author).with("Content-Type", "text/turtle");
        Secured.grant(author, "write", Secured.resource(store, "open"));
        Http reader = Secured.granted("read:" + Secured.resource(store, "open"));

        writer.send("PUT", top + "open/a", "").is(201);
        writer.send("PUT", top + "closed/a", "").refused(403);
        assertThat(reader.get(top + "open/a").is(200).text()).contains("dcterms:creator \"" + author + "\"");
        assertThat(reader.get(top).is(200).text()).contains("/open/").doesNotContain("closed");
        reader.get(top + "closed/").refused(403);
        reader.delete(top + "open/a").refused(403);

        Answer terse = Secured.ANONYMOUS
                .with("Accept", "application/ld+json; profile=\"http://zenomt.com/ns/terse-api\"")
                .get(top + "open/a")
                .is(401);
        assertThat(terse.header("WWW-Authenticate")).startsWith("Bearer");
        assertThat(terse.text()).contains("api:Problem");
    }
}
