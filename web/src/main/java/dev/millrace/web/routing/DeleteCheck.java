package dev.millrace.web.routing;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.RequestContext;

/** No DELETE route takes a parameter or a body. A client that sends one may expect less to be deleted. */
final class DeleteCheck {
    private DeleteCheck() {}

    static void refuseWhatItWouldIgnore(RequestContext call) {
        try {
            call.allowOnly();
            call.refuseBody();
        } catch (Problem problem) {
            throw call.rawPath().matches("/stores/.*/entities/?")
                    ? Problem.invalid(problem.getMessage()
                            + ". It deletes every entity; to delete one, post it with \"@deleted\": true")
                    : problem;
        }
    }
}
