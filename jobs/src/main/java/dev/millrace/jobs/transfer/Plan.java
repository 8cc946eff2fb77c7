package dev.millrace.jobs.transfer;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.jobs.outbound.Endpoint;
import dev.millrace.platform.catalogue.Names;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Dialect;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What a job moves, from where to where. */
public record Plan(From source, @Nullable Transform transform, To sink, int batchSize) {
    private static final int USUAL_BATCH = 10_000;
    private static final int LARGEST_BATCH = 1_000_000;

    /** A source. */
    public sealed interface From {}

    /** A sink. */
    public sealed interface To {}

    /** One dataset of the job's store. */
    record Member(String name, boolean latestOnly) {}

    /** Datasets of the job's store, one after another. */
    record FromDatasets(List<Member> members) implements From {}

    /** The merged feed of the job's store. No names means all datasets but the sink. */
    record FromMerged(List<String> names, boolean clusters) implements From {}

    record FromServer(Endpoint endpoint, Dialect dialect, boolean latestOnly) implements From {}

    record ToDataset(String name) implements To {}

    record ToServer(Endpoint endpoint, Dialect dialect) implements To {}

    /** A service that is posted each batch, and answers with the entities to store. */
    public record Transform(Endpoint endpoint, boolean withContext) {}

    /** Reads a job whose own member names are in lower case. */
    public static Plan read(Json.Obj job) {
        long size = job.integer("batchsize", 0);
        if (size < 0 || size > LARGEST_BATCH) {
            throw Problem.invalid("'batchSize' must be from 1 to " + LARGEST_BATCH + ", not " + size);
        }
        To sink = part(job, "sink", Plan::readSink);
        From source = part(job, "source", json -> readSource(json, sink));
        Json.Obj transform = requireNonNullElse(job.object("transform"), Json.Obj.EMPTY);
        return new Plan(
                source,
                transform.members().isEmpty() ? null : part(job, "transform", Plan::readTransform),
                sink,
                size == 0 ? USUAL_BATCH : (int) size);
    }

    private static <T> T part(Json.Obj job, String name, Function<Json.Obj, T> read) {
        Json.Obj json = job.object(name);
        if (json == null) {
            throw Problem.invalid("the job has no " + Problem.quote(name));
        }
        try {
            return read.apply(json.lowerCased());
        } catch (Problem problem) {
            throw problem.at("the " + name);
        }
    }

    private static From readSource(Json.Obj json, To sink) {
        String type = json.requiredText("type");
        // Copying superseded versions into a dataset would have two hubs that follow each other replay them for ever.
        boolean copies = sink instanceof ToDataset;
        return switch (type) {
            case "HttpDatasetSource" ->
                new FromServer(Endpoint.read(json), Dialect.UDA, flag(json, "latestonly", copies));
            case "WodDatasetSource" ->
                new FromServer(Endpoint.read(json), Dialect.WOD, flag(json, "latestonly", copies));
            case "DatasetSource" -> datasets(List.of(json), sink);
            case "UnionDatasetSource" -> datasets(json.array("datasetsources"), sink);
            case "MergedSource" -> merged(json, sink);
            default ->
                throw unsupported(
                        type, "HttpDatasetSource, WodDatasetSource, DatasetSource, UnionDatasetSource or MergedSource");
        };
    }

    private static From datasets(List<Json> sources, To sink) {
        if (sources.isEmpty()) {
            throw Problem.invalid("'DatasetSources' must list at least one dataset");
        }
        return new FromDatasets(sources.stream()
                .map(source -> source.asObject("DatasetSources").lowerCased())
                .map(source -> {
                    String type = requireNonNullElse(source.text("type"), "DatasetSource");
                    if (!type.equals("DatasetSource")) {
                        throw unsupported(type, "DatasetSource in a union");
                    }
                    return new Member(other(source.requiredText("name"), sink), flag(source, "latestonly", false));
                })
                .toList());
    }

    private static From merged(Json.Obj json, To sink) {
        String sameAs = requireNonNullElse(json.text("sameas"), "false");
        if (!sameAs.equals("both") && !sameAs.equals("false")) {
            throw Problem.invalid("'SameAs' must be both or left out, not " + Problem.quote(sameAs));
        }
        return new FromMerged(
                json.texts("datasets").stream().map(name -> other(name, sink)).toList(), sameAs.equals("both"));
    }

    private static String other(String name, To sink) {
        if (sink.equals(new ToDataset(name))) {
            throw Problem.invalid(
                    "the dataset " + Problem.quote(name) + " is also the sink, so the job would feed itself");
        }
        return Names.check("dataset", name);
    }

    private static To readSink(Json.Obj json) {
        String type = json.requiredText("type");
        return switch (type) {
            case "DatasetSink" -> new ToDataset(Names.check("dataset", json.requiredText("name")));
            case "HttpDatasetSink" -> new ToServer(Endpoint.read(json), Dialect.UDA);
            case "WodDatasetSink" -> new ToServer(Endpoint.read(json), Dialect.WOD);
            default -> throw unsupported(type, "DatasetSink, HttpDatasetSink or WodDatasetSink");
        };
    }

    private static Transform readTransform(Json.Obj json) {
        String type = json.requiredText("type");
        if (!type.equals("HttpTransform")) {
            throw unsupported(type, "HttpTransform");
        }
        return new Transform(Endpoint.read(json), flag(json, "supportcontext", false));
    }

    /** Definitions written for the MIMIRO data hub also have their flags as strings. */
    private static boolean flag(Json.Obj json, String name, boolean absent) {
        return (json.get(name) instanceof Json.Text text && text.value().matches("true|false"))
                ? text.value().equals("true")
                : json.flag(name, absent);
    }

    private static Problem unsupported(String type, String supported) {
        return Problem.invalid("the type " + Problem.quote(type) + " is not supported; use " + supported);
    }

    public boolean usesLogin() {
        return (source instanceof FromServer from && !from.endpoint.login().isEmpty())
                || (sink instanceof ToServer to && !to.endpoint.login().isEmpty())
                || (transform != null && !transform.endpoint.login().isEmpty());
    }
}
