package dev.millrace.schemas.stored;

import java.util.List;

/**
 * A position in the listing of a dataset, which is ordered by id.
 *
 * @param changes the end of the feed when the listing began; reading the feed from there misses no change
 * @param after the last id returned; empty at the start
 */
public record ListingToken(FeedToken changes, String after) {
    public static ListingToken decode(String text) {
        Token token = Token.decode(text, Token.Kind.LISTING, 4, 1);
        return new ListingToken(FeedToken.of(token, text), token.texts().get(0));
    }

    public String encode() {
        return new Token(Token.Kind.LISTING, changes.numbers(), List.of(after)).encode();
    }
}
