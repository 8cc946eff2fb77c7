package dev.millrace.platform.log;

import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.utils.Utils;

/** Where a broker listens. */
record BrokerAddress(String host, int port) {
    static BrokerAddress of(Node broker) {
        return new BrokerAddress(broker.host(), broker.port());
    }

    /** Parses {@code bootstrap.servers}. Malformed entries are skipped, as Kafka's clients report them. */
    static List<BrokerAddress> parseList(String servers) {
        List<BrokerAddress> addresses = new ArrayList<>();
        for (String server : servers.split(",")) {
            String host = Utils.getHost(server.strip());
            Integer port = Utils.getPort(server.strip());
            if (host != null && port != null) {
                addresses.add(new BrokerAddress(host, port));
            }
        }
        return addresses;
    }

    @Override
    public String toString() {
        return Utils.formatAddress(host, port);
    }
}
