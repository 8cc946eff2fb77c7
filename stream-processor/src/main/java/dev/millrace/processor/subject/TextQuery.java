package dev.millrace.processor.subject;

import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.LowerCaseFilter;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.Tokenizer;
import org.apache.lucene.analysis.charfilter.MappingCharFilter;
import org.apache.lucene.analysis.charfilter.NormalizeCharMap;
import org.apache.lucene.analysis.miscellaneous.ASCIIFoldingFilter;
import org.apache.lucene.analysis.standard.StandardTokenizer;
import org.apache.lucene.analysis.tokenattributes.CharTermAttribute;
import org.apache.lucene.index.FieldInvertState;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.CollectionStatistics;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermInSetQuery;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.TermStatistics;
import org.apache.lucene.search.similarities.Similarity;
import org.apache.lucene.util.BytesRef;

/** The rules of text search: all words must match, ignoring case and accents. Hits rank by field, then shorter text first. */
final class TextQuery {
    static final String TITLE = "title";
    static final String DESCRIPTION = "description";
    static final String OTHER = "other";
    static final String DATASET = "dataset";

    private static final int MAX_WORDS = 32;

    /** One word in a title outweighs all the words elsewhere. */
    private static final Map<String, Float> WEIGHTS = Map.of(TITLE, 1_000f, OTHER, 4f, DESCRIPTION, 1f);

    private static final Pattern ACCENTS = Pattern.compile("[\\u0300-\\u036f]");

    static final Analyzer ANALYZER = new Analyzer() {
        private final NormalizeCharMap folding = folding();

        @Override
        protected Reader initReader(String field, Reader reader) {
            return new MappingCharFilter(folding, reader);
        }

        @Override
        protected TokenStreamComponents createComponents(String field) {
            Tokenizer words = new StandardTokenizer();
            return new TokenStreamComponents(words, new ASCIIFoldingFilter(new LowerCaseFilter(words)));
        }
    };

    /**
     * Scores a match by its field's weight and length alone. Statistics of the collection would differ between shards,
     * and would tell a reader about datasets that they may not read.
     */
    static final Similarity SIMILARITY = new Similarity() {
        @Override
        public long computeNorm(FieldInvertState state) {
            return Math.min(state.getLength(), Byte.MAX_VALUE);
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

    /** Strips the accents of Latin and Greek letters, composed or not, and splits words at apostrophes and underscores. */
    private static NormalizeCharMap folding() {
        NormalizeCharMap.Builder map = new NormalizeCharMap.Builder();
        for (char c = 0x300; c < 0x400; c++) {
            String letter = String.valueOf(c);
            String bare = ACCENTS.matcher(Normalizer.normalize(letter, Normalizer.Form.NFD))
                    .replaceAll("")
                    .replace('ς', 'σ');
            if (!bare.equals(letter)) {
                map.add(letter, bare);
            }
        }
        List.of("'", "’", "_", ":").forEach(separator -> map.add(separator, " "));
        return map.build();
    }

    static Query of(String text, long[] datasets) {
        BooleanQuery.Builder all = new BooleanQuery.Builder();
        Set<String> words = words(text);
        if (words.size() > MAX_WORDS) {
            throw Problem.invalid("a search takes at most " + MAX_WORDS + " words");
        }
        for (String word : words) {
            BooleanQuery.Builder anywhere = new BooleanQuery.Builder();
            WEIGHTS.forEach((field, weight) ->
                    anywhere.add(new BoostQuery(new TermQuery(new Term(field, word)), weight), Occur.SHOULD));
            all.add(anywhere.build(), Occur.MUST);
        }
        List<BytesRef> names = Arrays.stream(datasets)
                .mapToObj(id -> new BytesRef(Long.toString(id)))
                .toList();
        return words.isEmpty()
                ? all.build()
                : all.add(new TermInSetQuery(DATASET, names), Occur.FILTER).build();
    }

    private static Set<String> words(String text) {
        Set<String> words = new LinkedHashSet<>();
        try (TokenStream tokens = ANALYZER.tokenStream(TITLE, text)) {
            CharTermAttribute word = tokens.addAttribute(CharTermAttribute.class);
            tokens.reset();
            while (tokens.incrementToken()) {
                words.add(word.toString());
            }
            tokens.end();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return words;
    }
}
