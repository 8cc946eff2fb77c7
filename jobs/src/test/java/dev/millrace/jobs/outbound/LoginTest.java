package dev.millrace.jobs.outbound;

import static dev.millrace.jobs.fixture.JobFixtures.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LoginTest {
    private final Login basic = Login.parse("crm", json("{'type':'Basic','user':'ada','password':'hunter2'}"), null);

    @Test
    void aSecretIsMaskedWhenShownAndKeptWhenPostedBack() {
        assertThat(new String(basic.json(true).bytes(), UTF_8)).contains("ada").doesNotContain("hunter2");
        assertThat(basic.toString()).doesNotContain("hunter2");
        assertThat(Login.parse("crm", basic.json(true), basic).value("password"))
                .isEqualTo("hunter2");
        assertThatThrownBy(() -> Login.parse("crm", basic.json(true), null)).hasMessageContaining("no earlier value");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            {'type':'digest'}                                               | use basic or bearer
            {'type':'basic','password':'hunter2'}                           | needs 'user' and 'password'
            {'type':'bearer','secret':'hunter2'}                            | needs 'token', or else
            {'type':'bearer','token':['hunter2']}                           | must be a string
            {'type':'bearer','token':{'type':'env','value':'millrace_x'}}   | may not read the hub's own settings
            """)
    void anInvalidLoginIsRefusedWithoutItsSecrets(String login, String message) {
        assertThatThrownBy(() -> Login.parse("crm", json(login), null))
                .hasMessageContaining(message)
                .hasMessageNotContaining("hunter2");
    }
}
