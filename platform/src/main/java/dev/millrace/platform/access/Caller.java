package dev.millrace.platform.access;

import dev.millrace.schemas.problem.Problem;
import java.util.Locale;

/** The party behind a request. Its answers follow the grants as they change, and never wait. */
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

    String name();

    /** With {@link #ALL}, whether the action is allowed on every dataset there is or could be. */
    boolean may(Action action, String store, String dataset);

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
