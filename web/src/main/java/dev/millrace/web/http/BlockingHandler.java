package dev.millrace.web.http;

/** Answers one route. It runs on a worker thread, once the whole body has arrived, and may block. */
@FunctionalInterface
public interface BlockingHandler {
    Reply handle(RequestContext call);
}
