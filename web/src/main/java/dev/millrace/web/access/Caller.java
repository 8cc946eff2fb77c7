package dev.millrace.web.access;

import dev.millrace.schemas.problem.Problem;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The party behind a request. Its answers follow the grants as they change, and never block. */
public interface Caller {
    /** In place of a name: all stores, or all datasets of a store. */
    String ALL = "*";

    /** Whoever reaches a hub that has no authentication. */
    Caller ANYONE = new Caller() {
        @Override
        public String name() {
            return "anonymous";
        }

        @Override
        public boolean may(Action action, String store, String dataset) {
            return true;
        }
    };

    /** Whoever calls an anonymous route of a hub that has authentication. */
    Caller NOBODY = new Caller() {
        @Override
        public String name() {
            return "anonymous";
        }

        @Override
        public boolean may(Action action, String store, String dataset) {
            return false;
        }
    };

    String name();

    /** The name under which its subscribers and transactions are kept, or null where there is no authentication. */
    default @Nullable String owner() {
        return equals(ANYONE) ? null : name();
    }

    /**
     * With {@link #ALL}, whether the action is allowed on every dataset there is or could be. It fails as {@link #check}
     * does, so that expired credentials never pass for an empty answer.
     */
    boolean may(Action action, String store, String dataset);

    /** Whether a grant denies the action, which outweighs a right that a protocol gives by itself, such as an owner's. */
    default boolean denied(Action action, String store, String dataset) {
        return false;
    }

    /** Whether the caller has a grant on anything in the store, and so may learn whether it exists. */
    default boolean reaches(String store) {
        return may(Action.READ, store, ALL);
    }

    /** Fails once the caller's token has expired or been revoked. */
    default void check() {}

    default void require(Action action, String store, String dataset) {
        if (!may(action, store, dataset)) {
            String what = store.equals(ALL)
                    ? "the whole hub"
                    : (dataset.equals(ALL) ? "" : "the dataset " + Problem.quote(dataset) + " of ") + "the store "
                            + Problem.quote(store);
            throw new Problem(
                    Problem.Kind.FORBIDDEN,
                    "this needs the grant " + action.name().toLowerCase(Locale.ROOT) + " on " + what);
        }
    }
}
