package dev.millrace.processor.view;

/** A shard's files cannot be brought up to date, so it must be rebuilt from the log. */
public final class InvalidCacheException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public InvalidCacheException(String reason) {
        super(reason);
    }
}
