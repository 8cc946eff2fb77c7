package dev.millrace.schemas.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** The fast path must agree with the general parser: the same bytes, and the same error at the same position. */
public class UdaFastPathTest {
    private static final String DOCUMENT = """
            [{'id':'@context','namespaces':{'_':'http://e/','x':'urn:x:','y':'http://e/'}},
            {'id':'a','props':{'q':-1.50e+3,'p':[0,null,'é😀','xsd:int:1',true],'x:r':[]},'refs':{'r':['x:b','_:c'],'p':'b'}},\r
             { 'refs' : { } , 'recorded':12, 'deleted' : true, 'props':{'y:q':false,'y:b':''}, 'id':'http://f/g' },
            {'id':'b','props':{'p':1,'y:p':2}},{'id':'c','refs':{'owl:sameAs':'a'}},{'id':'d','props':{'p':'xsd:string:1'}},
            {'id':'e','props':{'a':1},'props':{'b':'\\u00e9'}},{'id':'f','deleted':true,'deleted':false,'internalId':0},
            {'id':'@context','namespaces':{'_':'http://other/'}},{'id':'g','props':{'q':1},'refs':{'r':null}},{'id':'h','props':{'q':2}},
            {'id':'@continuation','token':'t'}]""".replace('\'', '"');

    private final List<String> plain = new ArrayList<>();

    private List<String> read(byte[] document, Limits limits, boolean fastPath) {
        List<String> results = new ArrayList<>();
        Consumer<Encoded> add = encoded -> results.add(new String(encoded.json(), UTF_8) + (encoded.exact() == null));
        EntityReader reader =
                new EntityReader(Dialect.UDA, new Context("http://bare.example/", limits), (entity, etag) -> {
                    add.accept(Encoded.of(entity));
                    results.add(entity.id() + SameAs.targets(entity));
                });
        if (fastPath) {
            reader.plain((id, encoded) -> {
                plain.add(id);
                add.accept(encoded);
                results.add(id + List.of());
            });
        }
        try {
            ByteArrayInputStream in = new ByteArrayInputStream(document);
            reader.readDocument(fastPath ? JsonInput.whole(in, document.length, limits) : new JsonInput(in, limits));
        } catch (Problem problem) {
            results.add(problem.getMessage());
        }
        return results;
    }

    /** For Jazzer. The fast path starts after an array's first element. */
    public static void fuzzerTestOneInput(byte[] input) {
        byte[] document = ("[{\"id\":\"a\"}," + new String(input, UTF_8)).getBytes(UTF_8);
        UdaFastPathTest test = new UdaFastPathTest();
        if (!test.read(document, Limits.DEFAULT, true).equals(test.read(document, Limits.DEFAULT, false))) {
            throw new AssertionError("the two parsers disagree");
        }
    }

    @Test
    void onlySimpleEntitiesTakeTheFastPath() {
        byte[] document = DOCUMENT.getBytes(UTF_8);

        assertThat(read(document, Limits.DEFAULT, true))
                .isEqualTo(read(document, Limits.DEFAULT, false))
                .hasSize(18);
        assertThat(plain).containsExactly("http://e/a", "http://f/g", "http://e/f", "http://other/h");
    }

    @Test
    void anErrorAfterALongRunOfSimpleEntitiesKeepsItsLineAndColumn() {
        byte[] document = ("[" + "{\"id\":\"a\",\"props\":{\"p\":\"}\"}},\r\n".repeat(2_000) + "{\"id\":\"b\"}, ?]")
                .getBytes(UTF_8);

        List<String> results = read(document, Limits.DEFAULT, true);

        assertThat(plain).hasSize(2_000);
        assertThat(results)
                .isEqualTo(read(document, Limits.DEFAULT, false))
                .last()
                .asString()
                .contains("line 2001");
    }

    @Property(seed = "1", tries = 5_000)
    void bothParsersAgreeOnMutatedInputUnderAnyLimits(@ForAll long seed) {
        Random random = new Random(seed);
        StringBuilder text = new StringBuilder(DOCUMENT);
        for (int i = random.nextInt(3); i >= 0; i--) {
            int at = random.nextInt(text.length());
            int other = random.nextInt(text.length() - 12);
            text.replace(
                    at,
                    at + random.nextInt(3),
                    text.substring(other, other + random.nextInt(random.nextBoolean() ? 2 : 12)));
        }
        byte[] document = text.toString().getBytes(UTF_8);
        Limits limits = random.nextInt(4) > 0
                ? Limits.DEFAULT
                : new Limits(1 << 16, 80 + random.nextInt(200), 2 + random.nextInt(2), 8 + random.nextInt(30), 10);

        assertThat(read(document, limits, true)).isEqualTo(read(document, limits, false));
    }
}
