package dev.millrace.jobs.stage;

import java.util.List;
import java.util.stream.Stream;

/**
 * What a stage of a job touches, and so who may add the job.
 *
 * @param reads the names of the datasets that it reads in the job's store, or {@link #ALL_DATASETS}
 * @param writes the names of those that it writes
 */
public record JobAccess(List<String> reads, List<String> writes, RequiredGrant grant) {
    public static final String ALL_DATASETS = "*";

    /** No datasets, and no grant beyond the one that every job needs. */
    public static final JobAccess NONE = new JobAccess(List.of(), List.of(), RequiredGrant.STORE_ADMIN);

    /** What a caller must have to add the job. */
    public enum RequiredGrant {
        STORE_ADMIN,
        /** For a stage that uses something which belongs to the whole hub, such as a login. */
        HUB_ADMIN
    }

    public static JobAccess reading(List<String> datasets) {
        return new JobAccess(List.copyOf(datasets), List.of(), RequiredGrant.STORE_ADMIN);
    }

    public static JobAccess writing(List<String> datasets) {
        return new JobAccess(List.of(), List.copyOf(datasets), RequiredGrant.STORE_ADMIN);
    }

    public JobAccess withHubAdmin() {
        return new JobAccess(reads, writes, RequiredGrant.HUB_ADMIN);
    }

    /** The datasets of both, and the higher grant. */
    public JobAccess plus(JobAccess other) {
        return new JobAccess(
                union(reads, other.reads),
                union(writes, other.writes),
                grant == RequiredGrant.HUB_ADMIN ? grant : other.grant);
    }

    private static List<String> union(List<String> first, List<String> second) {
        return Stream.concat(first.stream(), second.stream()).distinct().toList();
    }
}
