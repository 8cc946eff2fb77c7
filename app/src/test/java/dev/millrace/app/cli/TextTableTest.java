package dev.millrace.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TextTableTest {
    @Test
    void numbersAreRightAlignedAndWideCharactersTakeTwoColumns() {
        assertThat(new TextTable("NAME", "N").row("東京", 1_000L).row("a", 7L).lines())
                .containsExactly("NAME      N", "東京  1,000", "a         7");
    }

    @Test
    void controlCharactersInDataAreEscaped() {
        assertThat(new TextTable().row("a\n\033[2J").lines()).containsExactly("a\\n\\u001b[2J");
    }
}
