package dev.millrace.jobs.definition;

import static dev.millrace.jobs.fixture.JobFixtures.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.jobs.sink.DatasetSink;
import dev.millrace.jobs.sink.HttpDatasetSink;
import dev.millrace.jobs.sink.WodDatasetSink;
import dev.millrace.jobs.source.DatasetSource;
import dev.millrace.jobs.source.HttpDatasetSource;
import dev.millrace.jobs.source.MergedSource;
import dev.millrace.jobs.source.UnionDatasetSource;
import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.transform.HttpTransform;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The built-in types use their services only when they are opened, so they get none here. */
@SuppressWarnings("NullAway")
class JobDefinitionParserTest {
    private static final String FROM_A = "'source':{'Type':'DatasetSource','Name':'a'}";
    private static final String TO_B = "'sink':{'Type':'DatasetSink','Name':'b'}";

    private final JobDefinitionParser parser = new JobDefinitionParser(
            List.of(
                    new HttpDatasetSource(null),
                    new DatasetSource(null, null, null),
                    new UnionDatasetSource(new DatasetSource(null, null, null), null, null, null),
                    new MergedSource(null, null)),
            List.of(new HttpTransform(null)),
            List.of(
                    new DatasetSink(null, null, null, null, null),
                    new HttpDatasetSink(null, null, null),
                    new WodDatasetSink(null, null, null)));

    /** Of two members with one name the last counts, so {@code members} override those of a valid job. */
    private JobDefinition parse(String members) {
        return parser.parse(json("{'id':'j'," + FROM_A + "," + TO_B + "," + members + "}"));
    }

    @Test
    void defaultsAreFilledInAndAPostedTokenIsDropped() {
        JobDefinition job = parse("'SOURCE':{'type':'DatasetSource','NAME':'a','continuation':'9'},'transform':{}");
        assertThat(job.json())
                .isEqualTo(json(
                        "{'id':'j','title':'j','description':'','tags':[],'source':{'type':'DatasetSource','NAME':'a'},"
                                + TO_B + ",'triggers':[],'paused':false,'batchSize':10000}"));
        assertThat(job.jsonWithToken(null).object("source").text("continuation"))
                .isEmpty();
        assertThat(job.jsonWithToken("4").object("source").text("continuation")).isEqualTo("4");
    }

    @Test
    void aJobKeepsItsInstanceIdThroughTheCatalogueAndAPause() {
        JobDefinition job = parse("'title':'Copy'");
        JobDefinition paused = parser.parseEntry(parser.withPaused(job, true).catalogueEntry());
        assertThat(paused.paused()).isTrue();
        assertThat(paused.instanceId()).isEqualTo(job.catalogueEntry().text("life"));
        assertThat(parse("'title':'Copy'").instanceId()).isNotEqualTo(job.instanceId());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            'title':'copy'                                                                          | a   | b | STORE_ADMIN
            'source':{'Type':'UnionDatasetSource','DatasetSources':[{'Name':'c'},{'Name':'a'}]}     | c a | b | STORE_ADMIN
            'source':{'Type':'MergedSource'}                                                        | *   | b | STORE_ADMIN
            'source':{'Type':'HttpDatasetSource','Url':'http://localhost/','TokenProvider':''}      | ""  | b | STORE_ADMIN
            'source':{'Type':'HttpDatasetSource','Url':'http://localhost/','TokenProvider':'p'}     | ""  | b | HUB_ADMIN
            'transform':{'Type':'HttpTransform','Url':'http://localhost/','TokenProvider':'p'}      | a   | b | HUB_ADMIN
            'sink':{'Type':'HttpDatasetSink','Url':'http://localhost/','TokenProvider':'p'}         | a   | "" | HUB_ADMIN
            'sink':{'Type':'WodDatasetSink','Url':'http://localhost/','TokenProvider':'p'}          | a   | "" | HUB_ADMIN
            """)
    void aJobKnowsItsDatasetsAndItsGrant(String members, String reads, String writes, JobAccess.RequiredGrant grant) {
        JobAccess access = parse(members).pipeline().access();
        assertThat(String.join(" ", access.reads())).isEqualTo(reads);
        assertThat(String.join(" ", access.writes())).isEqualTo(writes);
        assertThat(access.grant()).isEqualTo(grant);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            'id':'_'                                        | '_' cannot name a job
            'batchSize':1000001                             | 'batchSize' must be from 1 to 1000000, not 1000001
            'sink':null                                     | the job has no 'sink'
            'sink':{'Type':'X'}                             | the sink: the type 'X' is not supported; use DatasetSink, HttpDatasetSink or WodDatasetSink
            'transform':{'Type':'X'}                        | the transform: the type 'X' is not supported; use HttpTransform
            'source':{'Type':'DatasetSource','Name':'b'}    | the source: the dataset 'b' is also the sink
            'source':{'Type':'MergedSource','Datasets':['b']}   | the source: the dataset 'b' is also the sink
            'source':{'Type':'MergedSource','SameAs':'out'}     | the source: 'SameAs' must be both or left out
            'source':{'Type':'UnionDatasetSource'}              | the source: 'DatasetSources' must list at least one
            'source':{'Type':'UnionDatasetSource','DatasetSources':[{'Type':'X'}]} | the source: the type 'X' is not supported; use DatasetSource in a union
            'sink':{'Type':'HttpDatasetSink','Password':'x'}    | the sink: a job holds no 'Password'
            'sink':{'Type':'HttpDatasetSink','TimeOut':3601}    | the sink: 'TimeOut' must be from 1 to 3600 seconds
            'triggers':[{'jobType':'all'}]                      | trigger 1: 'jobType' must be incremental or fullsync
            'triggers':[{'jobType':'fullsync','triggerType':'x'}]   | trigger 1: 'triggerType' must be cron or onchange
            'triggers':[{'onError':[{'errorHandler':'reQueue'}]}]   | trigger 1: the error handler 'reQueue' is not supported
            """)
    void anInvalidDefinitionIsRefusedWithItsPlaceAndCause(String members, String message) {
        assertThatThrownBy(() -> parse(members)).isInstanceOf(Problem.class).hasMessageStartingWith(message);
    }

    @Test
    void aDefinitionHasALimitedSize() {
        assertThatThrownBy(() -> parse("'description':'" + "x".repeat(1 << 16) + "'"))
                .hasMessage("a job's definition may have 65536 bytes");
    }
}
