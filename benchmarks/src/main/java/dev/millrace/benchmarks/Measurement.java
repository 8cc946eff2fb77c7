package dev.millrace.benchmarks;

/** What {@link CompareBenchmark} measures, each in entities or requests per second. */
enum Measurement {
    POST("POST …/entities, 50,000 entities, until queryable"),
    LOAD("POST /transactions, one client, until queryable"),
    LOAD_4("The same, four clients"),
    RESEND("Sending the same entities again"),
    REPLAY("First replay of the feed"),
    REPLAY_8("Eight replays at once"),
    LOOKUP("Lookups, one client"),
    LOOKUP_16("Lookups, 16 clients"),
    WRITE("One-entity writes, one client"),
    WRITE_32("One-entity writes, 32 clients");

    private final String label;

    Measurement(String label) {
        this.label = label;
    }

    String label() {
        return label;
    }
}
