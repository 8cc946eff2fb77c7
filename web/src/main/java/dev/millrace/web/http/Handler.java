package dev.millrace.web.http;

/** Answers one route. It runs on a worker thread, once the whole body has arrived, and may block. */
@FunctionalInterface
public interface Handler {
    Reply handle(Call call);
}
