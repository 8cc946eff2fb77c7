package dev.millrace.jobs.definition;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.jobs.sink.JobSink;
import dev.millrace.jobs.sink.SinkWriter;
import dev.millrace.jobs.source.JobSource;
import dev.millrace.jobs.source.SourceReader;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.transform.BatchTransformer;
import dev.millrace.jobs.transform.Transform;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.DeletionLimit;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;

/** Parses job definitions, and refuses any that the hub cannot run. Member names match in any case. */
public final class JobDefinitionParser {
    private static final int MAX_DEFINITION_BYTES = 64 << 10;
    private static final List<String> MEMBERS = List.of(
            "id",
            "title",
            "description",
            "tags",
            "source",
            "transform",
            "sink",
            "triggers",
            "paused",
            "batchSize",
            "maxDeleted");
    private static final int DEFAULT_BATCH_SIZE = 10_000;
    private static final int MAX_BATCH_SIZE = 1_000_000;

    private final JobTypeRegistry<JobSource> sources;
    private final JobTypeRegistry<Transform> transforms;
    private final JobTypeRegistry<JobSink> sinks;

    /** Error messages list the types in the order given here. */
    public JobDefinitionParser(List<JobSource> sources, List<Transform> transforms, List<JobSink> sinks) {
        this.sources = new JobTypeRegistry<>(sources);
        this.transforms = new JobTypeRegistry<>(transforms);
        this.sinks = new JobTypeRegistry<>(sinks);
    }

    /** Parses a definition as a new instance, which has no checkpoint yet. */
    public JobDefinition parse(Json.Obj definition) {
        return parse(definition, UUID.randomUUID().toString());
    }

    /** Names each member of a valid definition that has no effect. */
    public List<String> unknownMembers(Json.Obj definition) {
        List<String> warnings = new ArrayList<>();
        warnOfUnknown(definition, "the job", MEMBERS, warnings);
        Json.Obj job = definition.lowerCased();
        Map.of("source", sources, "transform", transforms, "sink", sinks).forEach((name, types) -> {
            Json.Obj stage = requireNonNullElse(job.object(name), Json.Obj.EMPTY);
            List<String> known = stage.members().isEmpty()
                    ? null
                    : types.typeOf(stage.lowerCased()).members();
            if (known != null) {
                warnOfUnknown(
                        stage,
                        "the " + name,
                        Stream.concat(known.stream(), Stream.of("Type", "continuation"))
                                .toList(),
                        warnings);
            }
            stage.lowerCased()
                    .array("datasetsources")
                    .forEach(part -> warnOfUnknown(
                            part.asObject(name),
                            "a source of the union",
                            List.of("Type", "Name", "LatestOnly"),
                            warnings));
        });
        job.array("triggers")
                .forEach(trigger ->
                        warnOfUnknown(trigger.asObject("triggers"), "a trigger", JobTrigger.MEMBERS, warnings));
        return warnings.stream().sorted().toList();
    }

    private static void warnOfUnknown(Json.Obj object, String place, List<String> known, List<String> warnings) {
        for (Json.Member member : object.members()) {
            if (member.value() != Json.Word.NULL && known.stream().noneMatch(member.name()::equalsIgnoreCase)) {
                warnings.add("the member " + Problem.quote(member.name()) + " of " + place
                        + " is unknown, and has no effect");
            }
        }
    }

    /** The reverse of {@link JobDefinition#catalogueEntry}. */
    public JobDefinition parseEntry(Json.Obj entry) {
        return parse(requireNonNull(entry.object("definition")), entry.requiredText("life"));
    }

    public JobDefinition withPaused(JobDefinition job, boolean paused) {
        return parse(JobDefinition.withMember(job.json(), "paused", paused), job.instanceId());
    }

    JobDefinition parse(Json.Obj definition, String instanceId) {
        if (definition.bytes().length > MAX_DEFINITION_BYTES) {
            throw new Problem(Problem.Kind.TOO_LARGE, "a job's definition may have " + MAX_DEFINITION_BYTES + " bytes");
        }
        Json.Obj job = definition.lowerCased();
        String id = CatalogueNames.check("job", job.requiredText("id"));
        if (id.equals("_")) {
            throw Problem.invalid("'_' cannot name a job, as the routes about all jobs use it");
        }
        String givenTitle = job.text("title");
        String title = givenTitle == null || givenTitle.isEmpty() ? id : givenTitle;
        JobPipeline pipeline = parsePipeline(job);
        List<JobTrigger> triggers = parseTriggers(job);
        boolean paused = job.flag("paused", false);
        Json.Obj json = Json.object(
                "id",
                id,
                "title",
                title,
                "description",
                requireNonNullElse(job.text("description"), ""),
                "tags",
                job.texts("tags"),
                "source",
                JobDefinition.withMember(requireNonNull(job.object("source")), "continuation", null),
                "sink",
                job.get("sink"),
                "transform",
                pipeline.transform() == null ? null : job.get("transform"),
                "triggers",
                job.array("triggers"),
                "paused",
                paused,
                "batchSize",
                pipeline.batchSize(),
                "maxDeleted",
                DeletionLimit.format(pipeline.maxDeleted()));
        return new JobDefinition(id, title, instanceId, paused, pipeline, triggers, json);
    }

    private JobPipeline parsePipeline(Json.Obj job) {
        long batchSize = job.integer("batchsize", 0);
        if (batchSize < 0 || batchSize > MAX_BATCH_SIZE) {
            throw Problem.invalid("'batchSize' must be from 1 to " + MAX_BATCH_SIZE + ", not " + batchSize);
        }
        JobStage<SinkWriter> sink =
                parseStage(job, "sink", members -> sinks.typeOf(members).configure(members));
        JobStage<SourceReader> source =
                parseStage(job, "source", members -> sources.typeOf(members).configure(members, sink.access()));
        JobStage<BatchTransformer> transform = requireNonNullElse(job.object("transform"), Json.Obj.EMPTY)
                        .members()
                        .isEmpty()
                ? null
                : parseStage(
                        job, "transform", members -> transforms.typeOf(members).configure(members));
        return new JobPipeline(
                source,
                transform,
                sink,
                batchSize == 0 ? DEFAULT_BATCH_SIZE : (int) batchSize,
                DeletionLimit.read(job, "maxdeleted"));
    }

    private static <T> T parseStage(Json.Obj job, String name, Function<Json.Obj, T> configure) {
        Json.Obj members = job.object(name);
        if (members == null) {
            throw Problem.invalid("the job has no " + Problem.quote(name));
        }
        try {
            return configure.apply(members.lowerCased());
        } catch (Problem problem) {
            throw problem.at("the " + name);
        }
    }

    private static List<JobTrigger> parseTriggers(Json.Obj job) {
        List<JobTrigger> triggers = new ArrayList<>();
        for (Json trigger : job.array("triggers")) {
            try {
                triggers.add(JobTrigger.parse(trigger.asObject("triggers").lowerCased()));
            } catch (Problem problem) {
                throw problem.at("trigger " + (triggers.size() + 1));
            }
        }
        return List.copyOf(triggers);
    }
}
