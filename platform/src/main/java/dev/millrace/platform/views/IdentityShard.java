package dev.millrace.platform.views;

import java.util.List;

/** The sameAs links of the stores in one partition of the links topic. */
public interface IdentityShard {
    /** For each id, the subjects that it calls the same, in its parts' order; then, if asked for, those that call it so. */
    List<List<String>> neighbours(Within within, List<String> ids, boolean incomingToo, int most);
}
