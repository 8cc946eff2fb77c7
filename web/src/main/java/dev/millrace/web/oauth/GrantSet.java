package dev.millrace.web.oauth;

import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import java.util.List;

/** All the grants of one caller. What none allows is refused, and so is what any denies. */
record GrantSet(List<Grant> all) {
    boolean allow(Action action, String store, String dataset) {
        boolean allowed = false;
        for (Grant grant : all) {
            if (grant.denies(action, store, dataset)) {
                return false;
            }
            allowed = allowed || grant.allows(action, store, dataset);
        }
        return allowed;
    }

    /** Whether something in the store is granted, and the store is not denied as a whole. */
    boolean reach(String store) {
        boolean reached = false;
        for (Grant grant : all) {
            if (grant.isAbout(store)) {
                if (grant.deny()
                        && grant.action() == Action.READ
                        && grant.dataset().equals(Caller.ALL)) {
                    return false;
                }
                reached = reached || !grant.deny();
            }
        }
        return reached;
    }
}
