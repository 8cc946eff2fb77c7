package dev.millrace.web.http;

/** Answers one route. It runs on a worker thread, with the whole body at hand, and may block. */
@FunctionalInterface
public interface Handler {
    Reply handle(Call call);
}
