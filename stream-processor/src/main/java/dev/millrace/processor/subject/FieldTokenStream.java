package dev.millrace.processor.subject;

import dev.millrace.platform.text.IndexTerms;
import java.util.Collection;
import java.util.Iterator;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.tokenattributes.CharTermAttribute;
import org.apache.lucene.analysis.tokenattributes.PositionIncrementAttribute;

/**
 * The terms of one field's texts, followed by {@link #PRESENT}. No search uses positions, so the last one carries the
 * mean length of the texts: a label in thirty languages must not rank as one long label.
 */
final class FieldTokenStream extends TokenStream {
    /** Every field has this term, through which a prefix match is scored like any other. No word starts so. */
    static final String PRESENT = " ";

    private final CharTermAttribute term = addAttribute(CharTermAttribute.class);
    private final PositionIncrementAttribute increment = addAttribute(PositionIncrementAttribute.class);
    private final Iterator<String> texts;
    private final int count;
    private IndexTerms terms;
    private long words;
    private boolean started;
    private boolean finished;

    /** There must be at least one text. */
    FieldTokenStream(Collection<String> texts) {
        this.texts = texts.iterator();
        this.count = texts.size();
        this.terms = new IndexTerms(this.texts.next());
    }

    @Override
    public boolean incrementToken() {
        if (finished) {
            return false;
        }
        String next = terms.next();
        while (next == null && texts.hasNext()) {
            words += terms.words();
            terms = new IndexTerms(texts.next());
            next = terms.next();
        }
        clearAttributes();
        finished = next == null;
        term.append(next == null ? PRESENT : next);
        increment.setPositionIncrement(
                !started
                        ? 1
                        : finished ? (int) Math.min(Byte.MAX_VALUE, Math.max(1, (words + terms.words()) / count)) : 0);
        started = true;
        return true;
    }
}
