package dev.millrace.jobs.scheduler;

import static dev.millrace.jobs.fixture.JobFixtures.STORE;
import static dev.millrace.jobs.fixture.JobFixtures.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.jobs.definition.JobDefinition;
import dev.millrace.jobs.definition.JobDefinitionParser;
import dev.millrace.jobs.fixture.InMemoryCheckpointStore;
import dev.millrace.jobs.fixture.InMemorySink;
import dev.millrace.jobs.fixture.InMemorySource;
import dev.millrace.jobs.fixture.JobFixtures;
import dev.millrace.jobs.fixture.ManualClock;
import dev.millrace.jobs.source.JobSource;
import dev.millrace.jobs.source.SourceReader;
import dev.millrace.jobs.stage.EntityConsumer;
import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobCache;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.transform.BatchTransformer;
import dev.millrace.jobs.transform.Transform;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/** A source, a transform and a sink that the module does not know, written against its public interfaces alone. */
class CustomJobTypeTest {
    private static final class CountingSource implements JobSource {
        @Override
        public String type() {
            return "CountingSource";
        }

        @Override
        public JobStage<SourceReader> configure(Json.Obj members, JobAccess sink) {
            long upTo = members.integer("upto", 0);
            if (upTo < 1) {
                throw Problem.invalid("'UpTo' must be at least 1");
            }
            return new JobStage<>(JobAccess.NONE.withHubAdmin(), context -> new SourceReader() {
                @Override
                public String identity() {
                    return "numbers";
                }

                @Override
                public PageEnd readPage(@Nullable String token, EntityConsumer entities, Runnable onReset) {
                    long next = token == null ? 1 : Long.parseLong(token) + 1;
                    entities.accept(JobFixtures.entity(Long.toString(next)));
                    return new PageEnd(Long.toString(next), next >= upTo);
                }
            });
        }
    }

    private static final class PrefixTransform implements Transform {
        @Override
        public String type() {
            return "PrefixTransform";
        }

        @Override
        public JobStage<BatchTransformer> configure(Json.Obj members) {
            String prefix = members.requiredText("prefix");
            BatchTransformer transformer = (batch, output) ->
                    batch.forEach(entity -> output.accept(JobFixtures.entity(prefix + JobFixtures.name(entity))));
            return new JobStage<>(JobAccess.reading(List.of("prefixes")), context -> transformer);
        }
    }

    private final InMemorySink sink = new InMemorySink();
    private final JobDefinitionParser parser = new JobDefinitionParser(
            List.of(new InMemorySource(), new CountingSource()), List.of(new PrefixTransform()), List.of(sink));

    private JobDefinition parse(String source) {
        return parser.parse(json("{'id':'count','source':" + source
                + ",'transform':{'Type':'PrefixTransform','Prefix':'n'},'sink':{'Type':'InMemorySink'}}"));
    }

    @Test
    void aRegisteredTypeRunsAndIsCheckpointed() {
        JobDefinition job =
                parser.parseEntry(parse("{'Type':'CountingSource','UpTo':3}").catalogueEntry());
        ManualClock clock = new ManualClock();
        JobRunner runner = new JobRunner(
                new InMemoryCheckpointStore(),
                () -> {},
                JobFixtures.NO_LINKS,
                new SimpleMeterRegistry(),
                clock,
                "node-1");

        assertThat(runner.execute(new JobRun(STORE, job, false, clock.instant()), new JobCache(), 0))
                .isTrue();

        assertThat(sink.pages).containsExactly("[n1]", "[n2]", "[n3]");
        assertThat(runner.loadCheckpoint(STORE, job).position().token()).isEqualTo("3");
    }

    @Test
    void itDeclaresItsDatasetsAndItsGrant() {
        assertThat(parse("{'Type':'CountingSource','UpTo':1}").pipeline().access())
                .isEqualTo(new JobAccess(List.of("prefixes"), List.of(), JobAccess.RequiredGrant.HUB_ADMIN));
    }

    @Test
    void itValidatesItsOwnMembers() {
        assertThatThrownBy(() -> parse("{'Type':'CountingSource'}"))
                .hasMessage("the source: 'UpTo' must be at least 1");
    }

    @Test
    void itIsListedAmongTheKnownTypes() {
        assertThatThrownBy(() -> parse("{'Type':'Other'}"))
                .hasMessage("the source: the type 'Other' is not supported; use InMemorySource or CountingSource");
    }

    @Test
    void twoTypesCannotShareAName() {
        assertThatThrownBy(() -> new JobDefinitionParser(List.of(), List.of(), List.of(sink, new InMemorySink())))
                .hasMessageContaining("InMemorySink is registered by both");
    }
}
