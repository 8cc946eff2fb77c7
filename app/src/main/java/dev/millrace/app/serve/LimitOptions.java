package dev.millrace.app.serve;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.quota.Quota;
import picocli.CommandLine.Option;

/** How much one request, and one client, may ask. */
final class LimitOptions {
    @Option(
            names = "--max-request-bytes",
            paramLabel = "N",
            description = "A request body after decompression. Default: 1 GiB.")
    private long requestBytes = Limits.DEFAULT.requestBytes();

    @Option(
            names = "--max-entity-bytes",
            paramLabel = "N",
            description = "One entity. Default: 16 MiB; at most 64 MiB.")
    private int entityBytes = Limits.DEFAULT.entityBytes();

    @Option(
            names = "--max-nesting",
            paramLabel = "N",
            description = "Levels of arrays and objects in an entity. Default: 100; at most 300.")
    private int nesting = Limits.DEFAULT.nesting();

    @Option(names = "--max-uri-bytes", paramLabel = "N", description = "One URI. Default: 8 KiB; at most 16 KiB.")
    private int uriBytes = Limits.DEFAULT.uriBytes();

    @Option(
            names = "--max-cluster-members",
            paramLabel = "N",
            description = "A sameAs cluster resolved in one read. Default: 10000.")
    private int clusterMembers = Limits.DEFAULT.clusterMembers();

    @Option(
            names = "--quota-requests-per-second",
            paramLabel = "N",
            description = "For each client, on each node. Default: no limit.")
    private long requestsPerSecond;

    @Option(
            names = "--quota-bytes-per-second",
            paramLabel = "N",
            description = "Sent and received, for each client, on each node. Default: no limit.")
    private long bytesPerSecond;

    @Option(
            names = "--quota-streams",
            paramLabel = "N",
            description = "Open event streams and long polls, for each client, on each node. Default: no limit.")
    private long streams;

    Quota quota() {
        return new Quota(
                Quota.checked("--quota-requests-per-second", requestsPerSecond),
                Quota.checked("--quota-bytes-per-second", bytesPerSecond),
                Quota.checked("--quota-streams", streams));
    }

    Limits limits() {
        check("--max-request-bytes", requestBytes, Long.MAX_VALUE);
        check("--max-entity-bytes", entityBytes, 64 << 20);
        check("--max-nesting", nesting, 300);
        check("--max-uri-bytes", uriBytes, 16 << 10);
        check("--max-cluster-members", clusterMembers, Integer.MAX_VALUE);
        return new Limits(requestBytes, entityBytes, nesting, uriBytes, clusterMembers);
    }

    private static void check(String flag, long value, long most) {
        if (value < 1 || value > most) {
            throw Problem.invalid(flag + " must be from 1 to " + most + ", not " + value);
        }
    }
}
