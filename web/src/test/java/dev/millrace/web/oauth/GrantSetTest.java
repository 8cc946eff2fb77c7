package dev.millrace.web.oauth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GrantSetTest {
    private static GrantSet grants(String words) {
        return new GrantSet(
                Stream.of(words.split(" ")).map(Grant::fromShortForm).toList());
    }

    @ParameterizedTest
    @CsvSource({
        "read:/datasets/people, READ, default, people, true",
        "read:/datasets/people, WRITE, default, people, false",
        "read:/datasets/people, READ, default, people2, false",
        "read:/datasets/people, READ, other, people, false",
        "read:/datasets/people/*, READ, default, people, true",
        "read:/datasets/people/*, READ, default, people2, false",
        "read:/stores/default/datasets/people, READ, default, people, true",
        "write:/datasets/pe*, READ, default, people, true",
        "write:/datasets/pe*, WRITE, default, pe, true",
        "write:/datasets/pe*, WRITE, default, p, false",
        "write:/datasets/pe*, ADMIN, default, people, false",
        "read:/datasets/pe*, READ, default, *, false",
        "read:/datasets*, READ, default, *, true",
        "read:/datasets/*, READ, default, *, true",
        "read:/datasets/*, READ, *, *, false",
        "read:/datasets/två%20ord, READ, default, två ord, true",
        "admin:/stores/s, ADMIN, s, *, true",
        "admin:/stores/s/*, ADMIN, s2, d, false",
        "admin:/stores/s*, ADMIN, s2, d, true",
        "admin:/stores/s*, ADMIN, *, *, false",
        "read:/stores/*/datasets/d, READ, any, d, true",
        "admin:/*, ADMIN, *, *, true",
        "admin:/* deny:read:/datasets/pay, READ, default, pay, false",
        "deny:read:/datasets/pay admin:/*, WRITE, default, pay, false",
        "admin:/* deny:read:/datasets/pay, READ, default, people, true",
        "admin:/* deny:read:/datasets/pay, READ, default, *, false",
        "admin:/* deny:read:/datasets/pay, READ, other, *, true",
        "admin:/* deny:read:/datasets/pay, ADMIN, *, *, false",
        "write:/datasets/pay deny:write:/*, READ, default, pay, true",
        "write:/datasets/pay deny:write:/*, WRITE, default, pay, false",
        "deny:write:/*, READ, default, pay, false",
    })
    void aGrantCoversWhatItNamesAndADenialWins(
            String words, Action action, String store, String dataset, boolean allowed) {
        assertThat(grants(words).allow(action, store, dataset)).isEqualTo(allowed);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "/",
                "people",
                "/datasets",
                "/datasets/",
                "/datasets/a*b",
                "/datasets/d/changes",
                "/jobs",
                "/datasets/%2A",
                "/datasets/%zz"
            })
    void aResourceThatIsNotWholeDatasetsIsRefused(String resource) {
        assertThatThrownBy(() -> Grant.of(resource, "read", false)).isInstanceOf(Problem.class);
    }

    @Test
    void aStoreIsReachedByAnyGrantInItUnlessItIsDeniedWhole() {
        assertThat(grants("write:/stores/s/datasets/new*").reach("s")).isTrue();
        assertThat(grants("write:/stores/s/datasets/new*").reach("t")).isFalse();
        assertThat(grants("read:/* deny:read:/stores/s").reach("s")).isFalse();
    }
}
