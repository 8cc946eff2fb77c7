package dev.millrace.benchmarks.soak;

import dev.millrace.schemas.problem.Limits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;

/** The store of a soak. Its dataset {@code fixed} and its cluster never change, so every answer about them is known. */
final class SoakData {
    /** An entity as it was written. */
    record Written(String id, String json, String header, int references) {}

    static final int MAX_TEXT_BYTES = Limits.DEFAULT.entityBytes() - (20 << 10);
    static final String HUB_ID = "urn:hub";
    static final String CHAIN_START = "urn:chain:0";

    private static final int MAX_VALUES = Limits.DEFAULT.entityValues() - 100;
    private static final int SMALL_ENTITIES = 2_000;
    private static final int RANDOM_ENTITIES = 20;
    private static final int CHAIN_MEMBERS = 200;

    final CheckedText texts;
    final String name;
    final String uda;
    final String wod;

    /** In the order of their ids, and without their JSON. */
    final List<Written> fixed = new ArrayList<>();

    final List<Written> large = new ArrayList<>();
    final List<String> chain = new ArrayList<>();

    SoakData(HubConnection hub, long seed) throws IOException {
        texts = new CheckedText(seed);
        name = "soak" + Long.toString(System.currentTimeMillis(), Character.MAX_RADIX);
        uda = hub.createStore(name, "fixed", "chain", "written", "copy", "files");
        wod = "/stores/" + name;
        SplittableRandom random = new SplittableRandom(seed);
        List<Written> small = new ArrayList<>();
        for (int i = 0; i < SMALL_ENTITIES; i++) {
            small.add(entity(random, "urn:fixed:" + random.nextLong(), 200, 2, 0));
        }
        store(hub, "fixed", small);
        storeLarge(hub, entity(random, "urn:fixed:text", MAX_TEXT_BYTES, 0, 0));
        storeLarge(hub, entity(random, "urn:fixed:references", 10, MAX_VALUES, 0));
        storeLarge(hub, entity(random, "urn:fixed:members", 10, 0, MAX_VALUES));
        for (int i = 0; i < RANDOM_ENTITIES; i++) {
            storeLarge(hub, randomEntity(random, "urn:fixed:" + random.nextLong()));
        }
        fixed.sort(Comparator.comparing(Written::id));
        for (int i = 0; i < CHAIN_MEMBERS; i++) {
            String text = texts.next(random, 100_000);
            chain.add(CheckedText.headerOf(text));
            hub.post(
                    uda + "/datasets/chain/entities",
                    "{\"id\":\"urn:chain:" + i + "\",\"props\":{\"urn:text\":\"" + text
                            + "\"},\"refs\":{\"owl:sameAs\":\"urn:chain:" + (i + 1) + "\"}}");
        }
        hub.post("/annotation/w3c/", "{}", "Slug", name, "Content-Type", "application/ld+json");
        hub.post(uda + "/jobs", """
{"id": "copy", "paused": true, "triggers": [{"triggerType": "cron", "jobType": "fullsync", "schedule": "@daily"}],
 "source": {"Type": "DatasetSource", "Name": "fixed"}, "sink": {"Type": "DatasetSink", "Name": "copy"}}""");
    }

    private void storeLarge(HubConnection hub, Written entity) throws IOException {
        store(hub, "fixed", List.of(entity));
        large.add(fixed.get(fixed.size() - 1));
    }

    private void store(HubConnection hub, String dataset, List<Written> entities) throws IOException {
        hub.post(
                uda + "/datasets/" + dataset + "/entities",
                entities.stream().map(Written::json).collect(Collectors.joining("\n")));
        entities.forEach(entity -> fixed.add(new Written(entity.id, "", entity.header, entity.references)));
    }

    /** As likely between 1 and 10 as between 10 and 100, and sometimes the limit itself. */
    static int size(SplittableRandom random, int max) {
        return random.nextInt(50) == 0 ? max : (int) Math.pow(max, random.nextDouble());
    }

    /** One of its id, text, references and members is of any size up to the limit. */
    Written randomEntity(SplittableRandom random, String id) {
        return switch (random.nextInt(6)) {
            case 0 ->
                entity(
                        random,
                        id + "x".repeat(size(random, Limits.DEFAULT.uriBytes() - 100)),
                        100,
                        size(random, 1_000),
                        0);
            case 1 -> entity(random, id, 100, size(random, MAX_VALUES), 0);
            case 2 -> entity(random, id, 100, 0, size(random, MAX_VALUES));
            default -> entity(random, id, size(random, MAX_TEXT_BYTES), 3, 0);
        };
    }

    Written entity(SplittableRandom random, String id, int textBytes, int references, int members) {
        String text = texts.next(random, textBytes);
        StringBuilder json = new StringBuilder(
                        "{\"id\":\"" + id + "\",\"props\":{\"wod:title\":\"soak\",\"urn:text\":\"")
                .append(text)
                .append('"');
        for (int i = 0; i < members; i++) {
            json.append(",\"urn:m")
                    .append(Integer.toString(i, Character.MAX_RADIX))
                    .append("\":1");
        }
        json.append("},\"refs\":{\"urn:list\":[\"" + HUB_ID + '"');
        for (int i = 0; i < references; i++) {
            json.append(",\"" + CheckedText.REFERENCE)
                    .append(Integer.toString(i, Character.MAX_RADIX))
                    .append('"');
        }
        return new Written(id, json.append("]}}").toString(), CheckedText.headerOf(text), references);
    }
}
