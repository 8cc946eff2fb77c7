package dev.millrace.jobs.stage;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/**
 * State that the stages of one job keep in memory between runs on one node. It is cleared when a run does not complete, and
 * when the job starts over from the beginning of its source. That can happen during a run, so look a value up at each use.
 */
public final class JobCache {
    private final Map<Class<?>, Object> values = new ConcurrentHashMap<>();

    public <T> T get(Class<T> type, Supplier<T> create) {
        return type.cast(values.computeIfAbsent(type, unused -> create.get()));
    }

    public void clear() {
        values.clear();
    }
}
