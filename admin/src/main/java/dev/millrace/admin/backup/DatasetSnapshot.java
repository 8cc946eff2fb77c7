package dev.millrace.admin.backup;

import dev.millrace.platform.catalogue.Dataset;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

/**
 * Which versions of a dataset a backup holds, and where it reads them. Times are in nanoseconds since 1970.
 *
 * @param number the dataset's number in the manifest
 * @param split versions recorded up to this time come from the journal, and later ones from the dataset's topic
 * @param cut the store writer's checkpoint; later versions are left out
 */
record DatasetSnapshot(int number, Dataset dataset, long split, long cut) {
    /** A backup must end within half the replay window. With a shorter window than this, that cannot be relied on. */
    private static final Duration MIN_RELIABLE_WINDOW = Duration.ofDays(1);

    static DatasetSnapshot of(int number, Dataset dataset, long cut, Instant started) {
        Dataset.DatasetSettings options = dataset.options();
        if (!options.history()) {
            return new DatasetSnapshot(number, dataset, 0, cut);
        }
        long split = hasShortWindow(dataset)
                ? cut
                : ChronoUnit.NANOS.between(Instant.EPOCH, started)
                        - options.replayWindow().dividedBy(2).toNanos();
        return new DatasetSnapshot(number, dataset, split, cut);
    }

    boolean readsTopic() {
        return split < cut;
    }

    /** Without history, compaction may remove a version during the backup. A later version must then take its place. */
    boolean ignoresCut() {
        return !dataset.options().history() && hasShortWindow(dataset);
    }

    boolean takesFromJournal(long recorded) {
        return recorded <= split;
    }

    boolean takesFromTopic(long recorded) {
        return recorded > split && (ignoresCut() || recorded <= cut);
    }

    /** Whether compaction may have removed versions from the topic before a backup that has run this long read them. */
    boolean hasExpired(Duration elapsed) {
        return !ignoresCut()
                && elapsed.compareTo(dataset.options().replayWindow().dividedBy(2)) > 0;
    }

    private static boolean hasShortWindow(Dataset dataset) {
        return dataset.options().replayWindow().compareTo(MIN_RELIABLE_WINDOW) < 0;
    }
}
