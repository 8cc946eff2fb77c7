package dev.millrace.jobs.routes;

import dev.millrace.jobs.definition.JobDefinition;
import dev.millrace.jobs.definition.JobTrigger;
import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobTopology;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** What is probably wrong with a valid job. Its datasets may be created later, so none of this refuses it. */
final class JobWarnings {
    private final Catalogue catalogue;
    private final JobTopology topology;

    JobWarnings(Catalogue catalogue, JobTopology topology) {
        this.catalogue = catalogue;
        this.topology = topology;
    }

    List<String> of(Store store, JobDefinition job) {
        JobAccess access = job.pipeline().access();
        List<String> warnings = new ArrayList<>(unmonitored(store, job).stream().toList());
        Stream.concat(access.reads().stream(), access.writes().stream())
                .filter(name -> isMissing(store, name))
                .forEach(name ->
                        warnings.add("there is no dataset " + Problem.quote(name) + " yet, so a run will fail"));

        if (access.reads().size() > 1 || job.pipeline().transform() != null) {
            access.reads().stream()
                    .filter(source -> access.writes().stream().anyMatch(sink -> topology.feeds(store, sink, source)))
                    .forEach(name -> warnings.add("jobs copy from this job's sink into its source "
                            + Problem.quote(name) + ", so it reads its own output"));
        }
        return warnings;
    }

    /** Why a trigger cannot fire. */
    Optional<String> unmonitored(Store store, JobDefinition job) {
        return job.triggers().stream()
                .filter(JobTrigger.ChangeTrigger.class::isInstance)
                .map(trigger -> ((JobTrigger.ChangeTrigger) trigger).dataset())
                .filter(name -> isMissing(store, name))
                .findFirst()
                .map(name -> "the monitoredDataset " + Problem.quote(name)
                        + " does not exist, so its trigger does not fire");
    }

    private boolean isMissing(Store store, String name) {
        return !name.equals(JobAccess.ALL_DATASETS) && catalogue.stores().find(store, name) == null;
    }
}
