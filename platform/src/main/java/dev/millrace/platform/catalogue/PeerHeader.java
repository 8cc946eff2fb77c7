package dev.millrace.platform.catalogue;

import dev.millrace.schemas.problem.Problem;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The header by which a job and another Millrace hub recognise each other: members {@code name=value}, separated by
 * commas. Other servers ignore it.
 */
public record PeerHeader(Map<String, String> members) {
    public static final String NAME = "Millrace-Peer";

    /** What every hub sends. Alone, it says no more than that entities come in the exact form. */
    public static final PeerHeader BASIC = new PeerHeader(Map.of("v", "1"));

    private static final Pattern MEMBER = Pattern.compile("([a-z-]{1,32})=([\\w-]{1,64})");

    public static @Nullable PeerHeader parse(@Nullable String header) {
        if (header == null) {
            return null;
        }
        Map<String, String> members = new TreeMap<>();
        for (String member : header.split(",", -1)) {
            Matcher parts = MEMBER.matcher(member.strip());
            if (!parts.matches()) {
                throw Problem.invalid("the header " + NAME + " is malformed at " + Problem.quote(member));
            }
            members.put(parts.group(1), parts.group(2));
        }
        return new PeerHeader(members);
    }

    public @Nullable String get(String name) {
        return members.get(name);
    }

    public boolean has(String name) {
        return members.containsKey(name);
    }

    /** A null value adds nothing. */
    public PeerHeader with(String name, @Nullable String value) {
        Map<String, String> more = new TreeMap<>(members);
        if (value != null) {
            more.put(name, value);
        }
        return new PeerHeader(more);
    }

    public PeerHeader with(String name, boolean flag) {
        return with(name, flag ? "1" : null);
    }

    public String text() {
        return members.entrySet().stream()
                .map(member -> member.getKey() + "=" + member.getValue())
                .collect(Collectors.joining(", "));
    }
}
