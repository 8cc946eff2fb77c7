package dev.millrace.ldp.rdf;

import dev.millrace.platform.runtime.Initialisers;
import org.apache.jena.sys.JenaSystem;

/** Starts Jena on first use, so that a hub which is never asked for RDF does not pay for it. */
public final class Jena {
    private static volatile boolean started;

    private Jena() {}

    /** Must come before any use of a Jena class: their initialisers depend on each other, and two threads can deadlock in them. */
    public static void start() {
        if (!started) {
            Initialisers.run(JenaSystem::init);
            started = true;
        }
    }
}
