/** Hubs on unmodified Kafka brokers, each a process of its own, with proxies between them that inject faults. */
package dev.millrace.acceptance.cluster;
