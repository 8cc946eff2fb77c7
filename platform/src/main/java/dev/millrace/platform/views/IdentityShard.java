package dev.millrace.platform.views;

import dev.millrace.platform.cluster.RemoteMethod;
import dev.millrace.platform.cluster.RemoteService;
import java.util.List;

/** The sameAs links of the stores in one partition of the links topic. */
@RemoteService("IdentityShard")
public interface IdentityShard {
    /** For each id, the subjects that it calls the same, in its parts' order; then, if asked for, those that call it so. */
    @RemoteMethod("neighbours")
    List<List<String>> neighbours(Within within, List<String> ids, boolean incomingToo, int most);
}
