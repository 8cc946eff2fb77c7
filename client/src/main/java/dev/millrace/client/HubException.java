package dev.millrace.client;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** A request that the hub refused, or that got no complete response. The message names the cause. */
public final class HubException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final int status;

    HubException(int status, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.status = status;
    }

    /** The HTTP status, or 0 if there was no complete response. */
    public int status() {
        return status;
    }

    /** Whether the same request may succeed later. A write that failed in this way may have been stored. */
    public boolean temporary() {
        return status == 0 || status == 408 || status == 429 || (status >= 502 && status <= 504);
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
