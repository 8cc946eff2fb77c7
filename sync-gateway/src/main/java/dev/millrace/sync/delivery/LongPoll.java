package dev.millrace.sync.delivery;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.sync.feed.Cursor;
import dev.millrace.sync.log.Tail;
import dev.millrace.web.http.Reply;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/** A request for changes that found none, held without a thread until there is one or its time is up. */
final class LongPoll {
    /** Apart from those who replay, so that a crowd of them does not delay a change. */
    private static final Executor ANSWERING = Threads.pool("long-poll", 8);

    private final Tail tail;
    private final Cursor cursor;
    private final Deadline deadline;
    private final Function<Cursor, Page> read;
    private final Function<Page, Reply> reply;
    private final Supplier<Page> restart;
    private final CompletableFuture<Reply> answer = new CompletableFuture<>();

    /** {@code restart} gives the answer when the feed's datasets are no longer those of its token. */
    LongPoll(
            Tail tail,
            Cursor cursor,
            Deadline deadline,
            Function<Cursor, Page> read,
            Function<Page, Reply> reply,
            Supplier<Page> restart) {
        this.tail = tail;
        this.cursor = cursor;
        this.deadline = deadline;
        this.read = read;
        this.reply = reply;
        this.restart = restart;
    }

    CompletableFuture<Reply> start() {
        cursor.awaitChange(tail)
                .completeOnTimeout(null, deadline.left().toNanos(), TimeUnit.NANOSECONDS)
                .thenRunAsync(this::look, ANSWERING);
        return answer;
    }

    private void look() {
        if (answer.isDone()) {
            return;
        }
        try {
            cursor.extend(tail);
            cursor.source().check();
            Page page = read.apply(cursor);
            if (page.empty() && !deadline.passed()) {
                start();
            } else {
                answer.complete(reply.apply(page));
            }
        } catch (Problem problem) {
            answer.completeAsync(
                    () -> {
                        if (problem.kind() != Problem.Kind.NOT_FOUND) {
                            throw problem;
                        }
                        return reply.apply(restart.get());
                    },
                    ANSWERING);
        } catch (RuntimeException e) {
            answer.completeExceptionally(e);
        }
    }
}
