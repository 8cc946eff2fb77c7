package dev.millrace.web.http;

import java.util.Comparator;
import java.util.List;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;

/** Chooses a media type by the {@code Accept} header. A client that accepts none of them gets the first, never a 406. */
final class ContentNegotiation {
    private ContentNegotiation() {}

    static String choose(List<String> accept, String... offered) {
        if (accept.isEmpty() || accept.get(0).equals("*/*") || accept.get(0).equals(offered[0])) {
            return offered[0];
        }
        try {
            List<MediaType> accepted = MediaType.parseMediaTypes(accept);
            String best = offered[0];
            double bestRank = 0;
            for (String offer : offered) {
                double rank = rank(MediaType.valueOf(offer), accepted);
                if (rank > bestRank) {
                    best = offer;
                    bestRank = rank;
                }
            }
            return best;
        } catch (InvalidMediaTypeException e) {
            return offered[0];
        }
    }

    /** The quality of the most specific range that covers the type; among equals, a named type beats a wildcard. */
    private static double rank(MediaType type, List<MediaType> accepted) {
        return accepted.stream()
                .filter(range -> range.includes(type))
                .max(Comparator.comparing(MediaType::isConcrete).thenComparing(range -> !range.isWildcardType()))
                .map(range -> range.getQualityValue() * (range.isConcrete() ? 1.0001 : 1))
                .orElse(0.0);
    }
}
