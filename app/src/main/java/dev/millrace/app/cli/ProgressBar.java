package dev.millrace.app.cli;

import dev.millrace.formats.text.Quantities;
import java.util.Locale;

/** A progress line on standard error. It prints nothing unless that is a terminal. */
public final class ProgressBar implements AutoCloseable {
    private static final int WIDTH = 24;
    private static final long INITIAL_DELAY_NANOS = 400_000_000;
    private static final long REDRAW_INTERVAL_NANOS = 100_000_000;

    private final String label;
    private final boolean visible;
    private long nextDrawNanos = System.nanoTime() + INITIAL_DELAY_NANOS;
    private boolean drawn;

    public ProgressBar(String label) {
        this(label, true);
    }

    public ProgressBar(String label, boolean enabled) {
        this.label = label;
        this.visible = enabled && Terminal.isErrorInteractive();
    }

    /** Shows a count, and a bar if the fraction is from 0 to 1. */
    public void show(long count, double fraction) {
        if (!visible || System.nanoTime() - nextDrawNanos < 0) {
            return;
        }
        nextDrawNanos = System.nanoTime() + REDRAW_INTERVAL_NANOS;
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
