package dev.millrace.formats.table;

import dev.millrace.formats.mapping.CellText;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Tells records from the totals, footnotes and headings that people put among and below them. It holds back each
 * doubtful row until it knows whether more records follow. A clear note below the data is left out; any other row that
 * is no record stops the import.
 */
final class FooterDetector {
    private static final String SUM =
            "(sub|grand[ -]|sub-)?total[ste]?|totaal|sum|summ[ae]|somme|suma|(ins)?gesamt|zwischensumme|i alt|yhteensä|razem|celkem|итого|всего|合计|合計|总计";
    private static final Pattern TOTAL = Pattern.compile("(?iu)(" + SUM + ") ?:?");
    private static final Pattern MENTIONS_TOTAL =
            Pattern.compile("(?iu)(?<!\\p{L})(" + SUM + "|all|overall)(?!\\p{L})");
    private static final String LABELS =
            "(data )?sources?|(foot)?notes?|n\\.?b\\.?|quelle|källa|kilde|fuente|fonte|bron|hinweis|(last )?updated|generated";
    private static final Pattern LABEL = Pattern.compile("(?iu)(" + LABELS + ") ?(:|$)");
    private static final Pattern MARK = Pattern.compile("[*†‡©¹²³]|[(\\[]\\w{1,2}[)\\]] |\\d{1,2}\\) |(?i:copyright )");
    private static final int MAX_HELD_ROWS = 200;
    private static final int MAX_LISTED_LINES = 500;
    private static final int MAX_FIGURE_CHARS = 30;

    /** What a row is if records follow it, and if none does. */
    private enum Verdict {
        RECORD,
        /** A record, unless it is below the data. */
        TOTAL_IF_LAST,
        /** The same. */
        NOTE_IF_LAST,
        TOTAL,
        NOTE,
        /** A note or a record, wherever it is. */
        DOUBTFUL
    }

    private record HeldRow(CellGrid.GridRow row, Verdict verdict) {}

    private final int columns;
    private final int firstColumn;
    private final TableProfile profile;
    private final Consumer<CellGrid.GridRow> records;
    private final List<HeldRow> held = new ArrayList<>();
    private final List<HeldRow> refused = new ArrayList<>();

    /** By column: whether a record has had a letter there, or a space. */
    private final BitSet letters = new BitSet();

    private final BitSet spaces = new BitSet();

    /** By column: the sum of all records, and of those since the last total. */
    private final double[] sums;

    private final double[] subtotals;
    private long count;
    private long sinceTotal;
    private boolean gapsAmongRecords;
    private boolean gapAboveHeld;

    FooterDetector(
            List<String> header,
            TableProfile profile,
            List<CellGrid.GridRow> firstRows,
            Consumer<CellGrid.GridRow> records) {
        this.profile = profile;
        this.columns = (int) header.stream().filter(name -> !name.isEmpty()).count();
        this.firstColumn = IntStream.range(0, header.size())
                .filter(i -> !header.get(i).isEmpty())
                .findFirst()
                .orElse(0);
        this.records = records;
        this.sums = new double[header.size()];
        this.subtotals = new double[header.size()];
        firstRows.stream()
                .filter(row -> row.filledCells() > 1
                        && !LABEL.matcher(firstText(row)).lookingAt()
                        && !MENTIONS_TOTAL.matcher(firstText(row)).find())
                .forEach(this::learn);
    }

    /** {@code afterGap} says that an empty row is above this one. */
    void add(CellGrid.GridRow row, boolean afterGap) {
        boolean apart = afterGap && !gapsAmongRecords && count > 0;
        gapAboveHeld = apart || (gapAboveHeld && !held.isEmpty());
        Verdict verdict = judge(row, apart);
        if (columns > 1 && (verdict == Verdict.RECORD || verdict == Verdict.NOTE_IF_LAST)) {
            if (profile.mayBeRemark(row)) {
                verdict = profile.isRemark(row) ? Verdict.NOTE : Verdict.DOUBTFUL;
            } else if (count > 0 && profile.isOtherHeader(row, gapAboveHeld && verdict == Verdict.RECORD)) {
                throw TableProfile.secondTable(row);
            }
        }
        if (verdict == Verdict.RECORD) {
            gapsAmongRecords |= afterGap;
            addRecord(row);
            return;
        } else if (held.size() == MAX_HELD_ROWS) {
            release();
        }
        held.add(new HeldRow(row, verdict));
        if (verdict == Verdict.TOTAL) {
            Arrays.fill(subtotals, 0);
            sinceTotal = 0;
        }
    }

    /** Adds a row that is known to be a record. */
    void addRecord(CellGrid.GridRow row) {
        release();
        learn(row);
        for (int i = 0; i < Math.min(sums.length, row.cells().size()); i++) {
            double figure = figure(row.text(i));
            if (!Double.isNaN(figure)) {
                sums[i] += figure;
                subtotals[i] += figure;
            }
        }
        count++;
        sinceTotal++;
        records.accept(row);
    }

    private void release() {
        for (HeldRow row : held) {
            if (row.verdict == Verdict.TOTAL || row.verdict == Verdict.NOTE || row.verdict == Verdict.DOUBTFUL) {
                refuse(row);
            } else {
                records.accept(row.row);
            }
        }
        held.clear();
    }

    private void refuse(HeldRow row) {
        if (refused.size() < MAX_LISTED_LINES) {
            refused.add(new HeldRow(
                    new CellGrid.GridRow(row.row.number(), List.of(new Json.Text(Problem.quote(firstText(row.row))))),
                    row.verdict));
        }
    }

    /** Returns the notes below the data, which were left out. Throws if any other row is no record. */
    List<CellGrid.GridRow> finish() {
        held.stream().filter(row -> row.verdict != Verdict.NOTE || count == 0).forEach(this::refuse);
        if (refused.isEmpty()) {
            return held.stream().map(HeldRow::row).toList();
        }
        HeldRow first = refused.get(0);
        boolean one = refused.size() == 1;
        String lines =
                refused.stream().map(row -> Long.toString(row.row.number())).collect(Collectors.joining(","));
        throw Problem.invalid("line " + first.row.number() + ", " + first.row.text(0) + ", looks like "
                + (first.verdict == Verdict.TOTAL || first.verdict == Verdict.TOTAL_IF_LAST
                        ? "a row of totals"
                        : "a heading or a note")
                + (one
                        ? ""
                        : ", and " + Quantities.count(refused.size() - 1L, "more line is", "more lines are")
                                + " no record either")
                + "; --skip-lines " + lines + " leaves " + (one ? "it" : "them") + " out, and --keep-lines " + lines
                + " keeps " + (one ? "it" : "them"));
    }

    private void learn(CellGrid.GridRow row) {
        int column = firstFilled(row);
        String text = firstText(row);
        letters.set(column, letters.get(column) || hasLetter(text));
        spaces.set(column, spaces.get(column) || text.indexOf(' ') >= 0);
    }

    private Verdict judge(CellGrid.GridRow row, boolean apart) {
        int column = firstFilled(row);
        String text = firstText(row);
        int filled = row.filledCells();
        if (columns < 2) {
            return gapAboveHeld && text.indexOf(':') > 0 && LABEL.matcher(text).lookingAt()
                    ? Verdict.NOTE
                    : Verdict.RECORD;
        } else if (!hasLetter(text)) {
            boolean unlabelled = column > firstColumn && sinceTotal > 1 && wordCells(row) == 0 && addsUp(row, true);
            boolean numberedNote = gapAboveHeld
                    && filled == 2
                    && columns > 2
                    && row.text(column + 1).strip().split(" ", 4).length > 3;
            return unlabelled
                    ? Verdict.TOTAL_IF_LAST
                    : numberedNote
                            ? Verdict.NOTE_IF_LAST
                            : MARK.matcher(text).matches() && gapAboveHeld ? Verdict.NOTE : Verdict.RECORD;
        }
        boolean outOfPlace = !letters.get(column) || (text.indexOf(' ') >= 0 && !spaces.get(column));
        if (filled > 1
                && count > 0
                && text.length() < 100
                && MENTIONS_TOTAL.matcher(text).find()) {
            if (addsUp(row, !TOTAL.matcher(text).matches())
                    && (sinceTotal > 1 || sinceTotal == 0 || TOTAL.matcher(text).matches())) {
                return Verdict.TOTAL;
            } else if (TOTAL.matcher(text).matches()
                    ? wordCells(row) == 1 || outOfPlace || apart
                    : wordCells(row) == 1 && (apart || !letters.get(column))) {
                return letters.get(column) ? Verdict.TOTAL_IF_LAST : Verdict.TOTAL;
            }
        }
        boolean labelled = LABEL.matcher(text).lookingAt() || MARK.matcher(text).lookingAt();
        if (filled > 1) {
            boolean sparse = filled < columns || text.indexOf(':') > 0;
            return labelled && sparse && (gapAboveHeld || outOfPlace)
                    ? Verdict.NOTE
                    : gapAboveHeld && !held.isEmpty() && filled == 2 && columns > 2
                            ? Verdict.NOTE_IF_LAST
                            : Verdict.RECORD;
        }
        int words = text.split(" +", 4).length;
        if ((labelled && (words > 1 || gapAboveHeld || outOfPlace))
                || row.spans().containsKey(column)
                || (!letters.get(column) && column == firstColumn && count > 0 && (words > 1 || gapAboveHeld))
                || (gapAboveHeld && held.stream().anyMatch(above -> above.verdict == Verdict.NOTE))) {
            return Verdict.NOTE;
        }
        boolean sentence = words > 2 && (outOfPlace || text.endsWith("."));
        return sentence || (gapAboveHeld && (words > 1 || CellText.isUri(text)))
                ? Verdict.NOTE_IF_LAST
                : Verdict.RECORD;
    }

    /** Whether one of the row's figures, or each of them, is the sum of the figures above it. */
    private boolean addsUp(CellGrid.GridRow row, boolean each) {
        int sumsFound = 0;
        int figures = 0;
        for (int i = 0; i < Math.min(sums.length, row.cells().size()); i++) {
            double figure = figure(row.text(i));
            if (!Double.isNaN(figure) && figure != 0) {
                figures++;
                double tolerance = Math.abs(figure) * 1e-9;
                sumsFound +=
                        Math.abs(figure - sums[i]) <= tolerance || Math.abs(figure - subtotals[i]) <= tolerance ? 1 : 0;
            }
        }
        return sumsFound > 0 && (!each || sumsFound == figures);
    }

    /** A cell's number, or NaN. Commas are ignored, which keeps sums right while all cells have as many decimals. */
    private static double figure(String cell) {
        double digits = Double.NaN;
        double scale = 0;
        for (int i = 0; i < cell.length(); i++) {
            char c = cell.charAt(i);
            if (Character.isLetter(c) || i > MAX_FIGURE_CHARS) {
                return Double.NaN;
            } else if (c >= '0' && c <= '9') {
                digits = (Double.isNaN(digits) ? 0 : digits * 10) + (c - '0');
                scale *= 10;
            } else if (c == '.') {
                scale = 1;
            }
        }
        return (cell.indexOf('-') >= 0 || cell.indexOf('(') >= 0 ? -digits : digits) / Math.max(scale, 1);
    }

    private static long wordCells(CellGrid.GridRow row) {
        return IntStream.range(0, row.cells().size())
                .filter(i -> hasLetter(row.text(i)))
                .count();
    }

    private static boolean hasLetter(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (Character.isLetter(text.charAt(i))) {
                return true;
            }
        }
        return false;
    }

    private static int firstFilled(CellGrid.GridRow row) {
        int column = 0;
        while (column < row.cells().size() && !row.isFilled(column)) {
            column++;
        }
        return column;
    }

    static String firstText(CellGrid.GridRow row) {
        return CellText.trim(row.text(firstFilled(row)));
    }
}
