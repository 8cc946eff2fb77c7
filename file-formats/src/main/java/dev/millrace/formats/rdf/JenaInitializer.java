package dev.millrace.formats.rdf;

import org.apache.jena.sys.JenaSystem;

/** Initialises Jena on first use, so that a process that handles no RDF does not pay for it. */
public final class JenaInitializer {
    private static volatile boolean initialized;

    private JenaInitializer() {}

    /**
     * Call this before any use of a Jena class: their static initialisers depend on each other, and two threads can deadlock
     * in them. {@link JenaSystem#init} alone is not enough, because it returns at once while another thread is still inside it.
     */
    public static void ensureInitialized() {
        if (!initialized) {
            synchronized (JenaInitializer.class) {
                JenaSystem.init();
                if (!initialized) {
                    WeakTypeMapper.install();
                    N3Reader.install();
                    AbsoluteIriProfile.install();
                }
                initialized = true;
            }
        }
    }
}
