package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.RdfFootprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.stored.Part;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** The reads of one dataset that a {@link ResourceTree} is built from. */
interface DatasetView {
    /** For each id, its current part, which may be a deletion, or an empty list if it was never stored. */
    List<List<Part>> parts(List<String> ids);

    /** The live entities under a prefix whose ids follow {@code after}, in {@link ReadService#ID_ORDER}. */
    Iterator<Part> list(String prefix, String after, int fetchSize);

    /** The live version of an id at a time, if the dataset still has it. */
    List<Part> versionAt(String id, Instant time);

    /** The counts of the entities under each container URL. */
    List<SubjectShard.EntityCounts> countsUnder(List<String> containerUrls);

    /** The entities that refer to an IRI. */
    List<Part> referrers(String iri);

    /** The dataset of {@code scope}, as the hub's views have it. */
    static DatasetView of(ReadService reads, ReadScope scope) {
        return new DatasetView() {
            @Override
            public List<List<Part>> parts(List<String> ids) {
                return reads.parts(scope, ids);
            }

            @Override
            public Iterator<Part> list(String prefix, String after, int fetchSize) {
                return reads.list(scope, prefix, after, fetchSize);
            }

            @Override
            public List<Part> versionAt(String id, Instant time) {
                return reads.subjectAt(scope, id, false, time).parts();
            }

            @Override
            public List<SubjectShard.EntityCounts> countsUnder(List<String> containerUrls) {
                return reads.countsUnder(scope, containerUrls);
            }

            @Override
            public List<Part> referrers(String iri) {
                List<Part> parts = new ArrayList<>();
                reads.referrers(scope, List.of(iri), null, "", ReadService.BATCH_SIZE)
                        .forEachRemaining(subject -> subject.parts().forEach(part -> {
                            MemoryLease.hold(RdfFootprint.of(part.encoded()));
                            parts.add(part);
                        }));
                return parts;
            }
        };
    }
}
