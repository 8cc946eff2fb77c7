package dev.millrace.formats.exporting;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.formats.mapping.ColumnUriTemplate;
import dev.millrace.formats.roundtrip.AnnotatedTriples;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.wire.TripleWriter;
import java.io.IOException;

/** Writes N-Triples, or N-Quads or TriG with one graph that is named after the dataset. */
final class RdfEntityWriter implements EntityFileWriter {
    private final ExportTarget target;
    private final ExportFormat format;
    private final String graph;
    private final TripleWriter triples = new TripleWriter();
    private long annotated;

    RdfEntityWriter(ExportTarget target, ExportFormat format) throws IOException {
        this.target = target;
        this.format = format;
        this.graph =
                "<" + TripleWriter.escapeIri(target.namespace() + ColumnUriTemplate.encode(target.dataset())) + ">";
        write(format == ExportFormat.TRIG ? graph + " {\n" : "");
    }

    @Override
    public void add(Entity entity) throws IOException {
        String lines = format == ExportFormat.NQUADS
                ? triples.write(entity).replace(" .\n", " " + graph + " .\n")
                : triples.write(entity);
        String comment = AnnotatedTriples.comment(entity, lines);
        annotated += comment.isEmpty() ? 0 : 1;
        write(comment + lines);
    }

    @Override
    public void finish() throws IOException {
        write(format == ExportFormat.TRIG ? "}\n" : "");
        if (annotated > 0) {
            target.notes()
                    .accept(
                            Quantities.count(annotated, "entity has", "entities have")
                                    + " values that triples may not keep, such as nulls and lists of one item. Import gets them from comments; other readers lose them.");
        }
    }

    private void write(String text) throws IOException {
        target.out().write(text.getBytes(UTF_8));
    }
}
