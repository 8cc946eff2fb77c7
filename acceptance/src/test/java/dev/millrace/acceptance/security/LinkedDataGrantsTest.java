package dev.millrace.acceptance.security;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Resources obey their dataset's grants. */
@Tag("security")
class LinkedDataGrantsTest {
    @Test
    void aResourceIsWrittenAndReadByThoseWhoMayAndNamesItsCreator() {
        TestStore store = SecuredHub.store("open", "closed");
        String top = "/ldp/" + store.name() + "/";
        String author = SecuredHub.fresh("author");
        TestHttpClient writer = SecuredHub.client(author).with("Content-Type", "text/turtle");
        SecuredHub.grant(author, "write", SecuredHub.resource(store, "open"));
        TestHttpClient reader = SecuredHub.granted("read:" + SecuredHub.resource(store, "open"));

        writer.send("PUT", top + "open/a", "").is(201);
        writer.send("PUT", top + "closed/a", "").refused(403);
        assertThat(reader.get(top + "open/a").is(200).text()).contains("dcterms:creator \"" + author + "\"");
        assertThat(reader.get(top).is(200).text()).contains("/open/").doesNotContain("closed");
        reader.get(top + "closed/").refused(403);
        reader.delete(top + "open/a").refused(403);

        TestResponse terse = SecuredHub.ANONYMOUS
                .with("Accept", "application/ld+json; profile=\"http://zenomt.com/ns/terse-api\"")
                .get(top + "open/a")
                .is(401);
        assertThat(terse.header("WWW-Authenticate")).startsWith("Bearer");
        assertThat(terse.text()).contains("api:Problem");
    }
}
