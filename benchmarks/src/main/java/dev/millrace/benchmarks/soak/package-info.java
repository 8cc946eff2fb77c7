/** Benchmarks of how a hub holds up: the soak, and a bystander beside a huge request. */
package dev.millrace.benchmarks.soak;
