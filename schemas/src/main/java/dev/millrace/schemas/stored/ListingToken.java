package dev.millrace.schemas.stored;

import java.util.List;

/**
 * A place in the listing of a dataset, which is ordered by id.
 *
 * @param changes the end of the feed when the listing began, from which the feed misses nothing
 * @param after the last id given; empty at the start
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
