package dev.millrace.schemas.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.FeedToken;
import dev.millrace.schemas.stored.ListingToken;
import dev.millrace.schemas.stored.Token;
import java.io.ByteArrayInputStream;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/**
 * For any input, a parser throws a {@link Problem} or returns a result that can be stored and written again. The tests
 * use seeded mutations, and Jazzer runs {@link #fuzzerTestOneInput} guided by coverage.
 */
public class FuzzTest {
    private static final Limits SMALL = new Limits(1 << 16, 1 << 14, 20, 200, 10);
    private static final List<String> SEEDS = List.of(
            "[{'id':'@context','namespaces':{'_':'http://e/','x':'urn:x:'}},{'id':'a','deleted':true,'props':{'p':[1.5,null,'xsd:int:1',{'id':'x:c','refs':{'r':['_:b']}},{'k':{}}]},'refs':{'r':'b'}},{'id':'@continuation','token':'t'}]",
            "[{'@id':'@context','datatypes':{'d':'xsd:date'},'n':{'@id':'http://e/n','@type':'@id'}},{'@id':'a','@etag':'1','@context':{'e':'http://e/'},'d':['1'],'n':'z','e:c':[{'@id':'c','x':'<a>'},2,true]}]",
            "aecmtpot5dp6hgadaaaqeaaaaaaabz67");

    public static void fuzzerTestOneInput(byte[] input) {
        for (Dialect dialect : Dialect.values()) {
            refusedOrDone(() -> new EntityReader(
                            dialect,
                            new Context("http://bare.example/", SMALL),
                            (entity, etag) -> storeAndWrite(entity))
                    .readDocument(new ByteArrayInputStream(input)));
        }
        String text = new String(input, UTF_8);
        refusedOrDone(() -> FeedToken.decode(text));
        refusedOrDone(() -> ListingToken.decode(text));
        // Random text almost never has a valid checksum, so the fields behind it are tested with a token built from the
        // input.
        List<Long> numbers = IntStream.range(0, Math.min(input.length, 6))
                .mapToObj(i -> (long) input[i] << (input[i] & 63))
                .toList();
        refusedOrDone(() -> FeedToken.decode(new Token(Token.Kind.CHANGES, numbers, List.of()).encode())
                .slice()
                .holds(text));
    }

    private static void storeAndWrite(Entity entity) {
        try {
            Encoded encoded = Encoded.of(entity);
            if (!encoded.entity().equals(entity) || !encoded.id().equals(entity.id())) {
                throw new AssertionError("the stored form differs from " + entity);
            }
            encoded.targets();
            new TripleWriter().write(entity);
            for (Rendering.Format format : Rendering.Format.values()) {
                JsonOutput out = new JsonOutput();
                new Rendering(format, new Prefixes(Map.of("http://e/", "e")), "http://bare.example/")
                        .entity(encoded, Json.Obj.EMPTY, out);
                JsonInput.parse(out.toBytes());
            }
        } catch (Problem problem) {
            throw new AssertionError("an accepted entity cannot be written: " + entity, problem);
        }
    }

    private static void refusedOrDone(Runnable parse) {
        try {
            parse.run();
        } catch (Problem refusal) {
            if (refusal.getMessage().chars().anyMatch(c -> c < ' ')) {
                throw new AssertionError("a message holds a control character", refusal);
            }
        }
    }

    @Property(seed = "1", tries = 5_000)
    void mutatedInputIsRefusedOrStored(@ForAll long seed) {
        Random random = new Random(seed);
        byte[] input =
                SEEDS.get(random.nextInt(SEEDS.size())).replace('\'', '"').getBytes(UTF_8);
        for (int i = random.nextInt(3); i >= 0; i--) {
            input[random.nextInt(input.length)] =
                    random.nextBoolean() ? input[random.nextInt(input.length)] : (byte) random.nextInt();
        }
        fuzzerTestOneInput(input);
    }
}
