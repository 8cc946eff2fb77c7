package dev.millrace.formats.rdf;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.schemas.entity.Vocabulary;
import org.apache.jena.datatypes.TypeMapper;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.junit.jupiter.api.Test;

class WeakTypeMapperTest {
    @Test
    void anUnknownDatatypeIsNotRegisteredYetItsLiteralsAreEqual() {
        JenaInitializer.ensureInitialized();
        Node literal = NodeFactory.createLiteralDT("1", NodeFactory.getType("urn:unknown"));
        assertThat(NodeFactory.createLiteralDT("1", NodeFactory.getType("urn:unknown")))
                .isEqualTo(literal);
        assertThat(TypeMapper.getInstance().getTypeByName("urn:unknown")).isNull();
        assertThat(NodeFactory.createLiteralDT("1", NodeFactory.getType(Vocabulary.XSD + "int"))
                        .getLiteralValue())
                .isEqualTo(1);
    }
}
