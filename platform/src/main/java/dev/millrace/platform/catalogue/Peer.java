package dev.millrace.platform.catalogue;

import org.jspecify.annotations.Nullable;

/**
 * A dataset at one end of a job, on this hub or another.
 *
 * @param dataset identifies it among the datasets of all hubs; a dataset that is created again gets another
 * @param address identifies its hub and its name, and so stays
 * @param receives whether a job of its hub copies to it from the job's other end
 * @param sends whether a job of its hub copies from it to the job's other end
 */
public record Peer(String dataset, String address, boolean receives, boolean sends) {
    /** Null if the header describes no dataset. */
    public static @Nullable Peer of(@Nullable PeerHeader header) {
        String dataset = header == null ? null : header.get("dataset");
        String address = header == null ? null : header.get("address");
        return header == null || dataset == null || address == null
                ? null
                : new Peer(dataset, address, header.has("receives"), header.has("sends"));
    }

    public PeerHeader header() {
        return PeerHeader.BASIC
                .with("dataset", dataset)
                .with("address", address)
                .with("receives", receives)
                .with("sends", sends);
    }
}
