package dev.millrace.web.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ContentNegotiationTest {
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "*/* | application/json", "text/turtle, */* | text/turtle",
                        "text/*;q=0.9, application/json;q=0.5 | text/turtle",
                "application/json;q=0, */* | text/turtle", "image/png | application/json",
                        "not a type | application/json"
            })
    void theMostPreferredOfferWinsAndTheFirstIsTheFallback(String accept, String chosen) {
        assertThat(ContentNegotiation.choose(List.of(accept), "application/json", "text/turtle"))
                .isEqualTo(chosen);
    }
}
