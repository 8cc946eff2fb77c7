package dev.millrace.processor.subject;

import dev.millrace.platform.text.SearchTerms;
import dev.millrace.platform.views.SearchText;
import java.util.Arrays;
import java.util.List;
import org.apache.lucene.index.FieldInvertState;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.CollectionStatistics;
import org.apache.lucene.search.DisjunctionMaxQuery;
import org.apache.lucene.search.PrefixQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermInSetQuery;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.TermStatistics;
import org.apache.lucene.search.similarities.Similarity;
import org.apache.lucene.util.BytesRef;

/** The rules of text search: all words must match. Hits rank by field, then whole words and shorter text first. */
final class TextQuery {
    static final String DATASET = "dataset";

    /** Labels rank as titles do. They are kept apart, so that an entity's labels do not make its title longer. */
    enum SearchField {
        TITLE,
        LABEL,
        OTHER,
        DESCRIPTION
    }

    private static final float MIN_TITLE_WEIGHT = 1_000;
    private static final float OTHER_WEIGHT = 4;

    /** Above what one term can score outside the titles, as a whole word and as a prefix. */
    private static final float TITLE_WEIGHT_PER_TERM = 21;

    /**
     * Scores a match by its field's weight and length alone. Statistics of the collection would differ between shards, and
     * would tell a reader about datasets that they may not read.
     */
    static final Similarity SIMILARITY = new Similarity() {
        @Override
        public long computeNorm(FieldInvertState state) {
            return Math.max(1, state.getPosition());
        }

        @Override
        public SimScorer scorer(float weight, CollectionStatistics collection, TermStatistics... terms) {
            return new SimScorer() {
                @Override
                public float score(float frequency, long length) {
                    return weight * (1 + 1f / Math.max(1, length & 0xFF));
                }
            };
        }
    };

    private TextQuery() {}

    static Query of(SearchText text, long[] datasets) {
        SearchTerms terms = new SearchTerms(text.words(), text.prefix());
        List<SearchTerms.TermChoice> required = terms.required();
        // One word in a title outweighs all the words elsewhere.
        float titleWeight = Math.max(
                MIN_TITLE_WEIGHT,
                TITLE_WEIGHT_PER_TERM * (required.size() + terms.preferred().size()));
        BooleanQuery.Builder all = new BooleanQuery.Builder();
        required.forEach(choice -> all.add(anywhere(choice, titleWeight), Occur.MUST));
        terms.preferred()
                .forEach(term ->
                        all.add(anywhere(new SearchTerms.TermChoice(List.of(term), false), titleWeight), Occur.SHOULD));
        List<BytesRef> names = Arrays.stream(datasets)
                .mapToObj(id -> new BytesRef(Long.toString(id)))
                .toList();
        return required.isEmpty()
                ? all.build()
                : all.add(new TermInSetQuery(DATASET, names), Occur.FILTER).build();
    }

    private static Query anywhere(SearchTerms.TermChoice choice, float titleWeight) {
        Query titles =
                new DisjunctionMaxQuery(List.of(in(SearchField.TITLE, choice), in(SearchField.LABEL, choice)), 0);
        return new BooleanQuery.Builder()
                .add(new BoostQuery(titles, titleWeight), Occur.SHOULD)
                .add(new BoostQuery(in(SearchField.OTHER, choice), OTHER_WEIGHT), Occur.SHOULD)
                .add(in(SearchField.DESCRIPTION, choice), Occur.SHOULD)
                .build();
    }

    private static Query in(SearchField field, SearchTerms.TermChoice choice) {
        List<Term> terms = choice.terms().stream()
                .map(term -> new Term(field.name(), term))
                .toList();
        Query whole = new DisjunctionMaxQuery(
                terms.stream().<Query>map(TermQuery::new).toList(), 0);
        if (!choice.prefix()) {
            return whole;
        }
        return new BooleanQuery.Builder()
                .add(
                        new DisjunctionMaxQuery(
                                terms.stream().<Query>map(PrefixQuery::new).toList(), 0),
                        Occur.FILTER)
                .add(new TermQuery(new Term(field.name(), FieldTokenStream.PRESENT)), Occur.MUST)
                .add(whole, Occur.SHOULD)
                .build();
    }
}
