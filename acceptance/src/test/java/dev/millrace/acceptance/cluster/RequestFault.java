package dev.millrace.acceptance.cluster;

import dev.millrace.acceptance.harness.Wait;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** A fault that applies only to the first matching request after {@link KafkaNetwork#inject}. */
public final class RequestFault {
    public enum Kind {
        /**
         * The request and those behind it on its connection wait for {@link #release}, even if the client disconnects.
         */
        DELAY,
        /** The broker gets the request, but the response waits for {@link #release}. */
        DELAY_RESPONSE,
        /** The request never arrives, nor does anything behind it, so that its client times out. */
        DROP,
        /** A copy goes first on a second connection. The original follows once the copy has been answered. */
        DUPLICATE,
        /** The broker answers, and the connection breaks before the client has the response. */
        LOSE_RESPONSE
    }

    final Kind kind;
    final Predicate<KafkaRequest> matcher;
    final CompletableFuture<KafkaRequest> caught = new CompletableFuture<>();
    final CompletableFuture<Void> abandoned = new CompletableFuture<>();
    final CompletableFuture<Void> released = new CompletableFuture<>();
    final CompletableFuture<Void> answered = new CompletableFuture<>();

    RequestFault(Kind kind, Predicate<KafkaRequest> matcher) {
        this.kind = kind;
        this.matcher = matcher;
    }

    /** Waits until a request has triggered the fault, and returns that request. */
    public KafkaRequest awaitTriggered() {
        return await("a request to " + kind, caught);
    }

    /** Waits until the request's client has closed the connection. */
    public void awaitAbandoned() {
        await("the client of " + awaitTriggered() + " to hang up", abandoned);
    }

    /** Waits until the broker has answered the request; after a duplicate, both the copy and the original. */
    public void awaitAnswered() {
        await("the broker's response to " + awaitTriggered(), answered);
    }

    public void release() {
        released.complete(null);
    }

    private static <T> T await(String what, CompletableFuture<T> event) {
        Wait.until(what, event::isDone);
        return event.join();
    }
}
