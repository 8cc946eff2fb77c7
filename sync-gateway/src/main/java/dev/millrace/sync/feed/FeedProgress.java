package dev.millrace.sync.feed;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a subscriber of a merged feed has been sent beyond its offsets. It travels in the token, so that a large cluster
 * is not sent again for each of its members' records, whichever node serves the next page.
 */
final class FeedProgress {
    private static final int MAX_REMEMBERED = 32;
    private static final int MAX_IN_TOKEN = 4;

    /** Entities that have been sent as they were at these journal offsets. {@code name} is a hash. */
    private record SentGroup(long name, int size, long[] ends) {}

    /** A record whose entities have been sent up to an id. */
    record UnfinishedRecord(int partition, long offset, String lastId) {}

    /** Largest first. */
    private final List<SentGroup> groups = new ArrayList<>(0);

    private @Nullable UnfinishedRecord unfinished;

    FeedProgress copy() {
        FeedProgress copy = new FeedProgress();
        copy.groups.addAll(groups);
        copy.unfinished = unfinished;
        return copy;
    }

    private static long hash(String name) {
        return UUID.nameUUIDFromBytes(name.getBytes(UTF_8)).getLeastSignificantBits() >>> 1;
    }

    /** Whether the group has been sent in a state that includes this record. */
    boolean hasSent(String name, int partition, long offset) {
        if (groups.isEmpty()) {
            return false;
        }
        long hash = hash(name);
        return groups.stream().anyMatch(group -> group.name == hash && offset < group.ends[partition]);
    }

    void addSent(String name, int size, long[] ends) {
        long hash = hash(name);
        groups.removeIf(group -> group.name == hash);
        groups.add(0, new SentGroup(hash, size, ends));
        groups.sort(Comparator.comparingInt(group -> -group.size));
        groups.subList(Math.min(groups.size(), MAX_REMEMBERED), groups.size()).clear();
    }

    /** Forgets what lies behind these offsets. */
    void advance(long[] offsets) {
        groups.removeIf(group -> isPassed(group, offsets));
        if (unfinished != null && offsets[unfinished.partition] != unfinished.offset) {
            unfinished = null;
        }
    }

    private static boolean isPassed(SentGroup group, long[] offsets) {
        return IntStream.range(0, offsets.length).allMatch(i -> offsets[i] >= group.ends[i]);
    }

    @Nullable
    UnfinishedRecord unfinished() {
        return unfinished;
    }

    void setUnfinished(@Nullable UnfinishedRecord record) {
        unfinished = record;
    }

    /** The texts of a token: a letter and numbers in base 36 each, the id of an unfinished record last. */
    List<String> encode(long[] offsets) {
        List<String> texts = new ArrayList<>(0);
        groups.stream()
                .filter(group -> !isPassed(group, offsets))
                .limit(MAX_IN_TOKEN)
                .forEach(group -> texts.add("s"
                        + numbers(
                                LongStream.concat(LongStream.of(group.name, group.size), Arrays.stream(group.ends)))));
        if (unfinished != null && offsets[unfinished.partition] == unfinished.offset) {
            texts.add("u" + numbers(LongStream.of(unfinished.partition)) + " " + unfinished.lastId);
        }
        return texts;
    }

    private static String numbers(LongStream numbers) {
        return numbers.mapToObj(number -> Long.toString(number, Character.MAX_RADIX))
                .collect(Collectors.joining(","));
    }

    /** @throws IllegalArgumentException for texts that {@link #encode} has not written */
    static FeedProgress decode(List<String> texts, long[] offsets) {
        FeedProgress progress = new FeedProgress();
        for (String text : texts) {
            String[] parts = text.split(" ", 2);
            long[] numbers = Stream.of(parts[0].replaceFirst("^.", "").split(","))
                    .mapToLong(number -> Long.parseLong(number, Character.MAX_RADIX))
                    .toArray();
            if (text.startsWith("s") && numbers.length == offsets.length + 2 && progress.groups.size() < MAX_IN_TOKEN) {
                progress.groups.add(
                        new SentGroup(numbers[0], (int) numbers[1], Arrays.copyOfRange(numbers, 2, numbers.length)));
            } else if (text.startsWith("u") && parts.length == 2 && numbers[0] >= 0 && numbers[0] < offsets.length) {
                progress.unfinished = new UnfinishedRecord((int) numbers[0], offsets[(int) numbers[0]], parts[1]);
            } else {
                throw new IllegalArgumentException(text);
            }
        }
        return progress;
    }
}
