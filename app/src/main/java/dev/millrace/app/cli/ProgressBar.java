package dev.millrace.app.cli;

import dev.millrace.formats.text.Quantities;
import java.util.Locale;

/** One line on standard error that shows how far long work has come. It is silent unless that is a terminal. */
public final class ProgressBar implements AutoCloseable {
    private static final int WIDTH = 24;
    private static final long FIRST_NANOS = 400_000_000;
    private static final long BETWEEN_NANOS = 100_000_000;

    private final String label;
    private final boolean shown;
    private long next = System.nanoTime() + FIRST_NANOS;
    private boolean drawn;

    public ProgressBar(String label) {
        this(label, true);
    }

    /** One that is not {@code wanted} shows nothing. */
    public ProgressBar(String label, boolean wanted) {
        this.label = label;
        this.shown = wanted && Terminal.watched();
    }

    /** Shows a count, and a bar if the fraction is from 0 to 1. */
    public void show(long count, double fraction) {
        if (!shown || System.nanoTime() - next < 0) {
            return;
        }
        next = System.nanoTime() + BETWEEN_NANOS;
        drawn = true;
        String bar = "";
        if (fraction >= 0 && fraction <= 1) {
            int full = (int) (fraction * WIDTH);
            bar = String.format(
                    Locale.ROOT, "[%s%s] %3d%%  ", "#".repeat(full), "-".repeat(WIDTH - full), (int) (fraction * 100));
        }
        Terminal.err().print("\r" + label + " " + bar + Quantities.number(count) + "\033[K");
    }

    @Override
    public void close() {
        if (drawn) {
            Terminal.err().print("\r\033[K");
        }
    }
}
