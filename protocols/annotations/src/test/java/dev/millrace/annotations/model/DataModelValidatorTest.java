package dev.millrace.annotations.model;

import static dev.millrace.annotations.model.TestDocuments.annotation;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DataModelValidatorTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            'body':'urn:b'                                          | 'target' is missing
            'target':'urn:t','body':'urn:b','bodyValue':'x'         | 'bodyValue' cannot stand beside a body
            'target':'urn:t','created':'2020-01-01T01:00:00+01:00'  | 'created' must be a time in UTC
            'target':['urn:t',{'type':'SpecificResource'}]          | 'target[1].source' is missing
            'target':{'source':'urn:t','selector':{'type':'TextPositionSelector','start':1}} | 'target.selector.end' is missing
            """)
    void aViolationIsReportedWithItsPath(String members, String message) {
        AnnotationDocument document = annotation(members);

        assertThatThrownBy(() -> DataModelValidator.validate(document.json(), document))
                .hasMessageContaining(message);
    }

    @Test
    void anUnknownKeyIsAcceptedButAMissingContextIsNot() {
        AnnotationDocument document = annotation("'target':'urn:t','mine':1");

        assertThatCode(() -> DataModelValidator.validate(document.json(), document))
                .doesNotThrowAnyException();
        assertThatThrownBy(
                        () -> DataModelValidator.validate(JsonLdNodes.without(document.json(), "@context"), document))
                .hasMessageContaining("'@context' must include");
    }
}
