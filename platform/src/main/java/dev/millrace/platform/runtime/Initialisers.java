package dev.millrace.platform.runtime;

/** Starts a library that several faces use, and whose own start returns at once while another thread is still in it. */
public final class Initialisers {
    private Initialisers() {}

    /** Returns when no initialiser is running any more. */
    public static synchronized void run(Runnable initialiser) {
        initialiser.run();
    }
}
