package dev.millrace.formats.table;

import dev.millrace.formats.mapping.CellText;
import dev.millrace.schemas.problem.Problem;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** What a table's header and first records look like, by which a second header or a remark is told from a record. */
final class TableProfile {
    private static final Pattern REMARK = Pattern.compile("#(?!\\d)|// |[*†‡©¹²³]|(?i:sources?|notes?) ?: ");

    private final Set<String> names = new HashSet<>();
    /** The columns that hold mostly numbers, dates or codes. */
    private final BitSet valueColumns = new BitSet();

    private final boolean marksAreUsual;

    TableProfile(TableHeader header, List<CellGrid.GridRow> firstRows) {
        names.addAll(header.names());
        header.rows().forEach(row -> filled(row).forEach(i -> names.add(CellText.columnName(row.text(i)))));
        names.remove("");
        List<CellGrid.GridRow> unmarked =
                firstRows.stream().filter(row -> !isMarked(row)).toList();
        marksAreUsual = unmarked.size() * 2 < firstRows.size();
        List<CellGrid.GridRow> sample =
                unmarked.stream().filter(row -> row.filledCells() > 1).limit(20).toList();
        for (int i = 0; i < header.names().size(); i++) {
            int column = i;
            valueColumns.set(
                    i,
                    sample.stream()
                                    .filter(row -> row.isFilled(column))
                                    .mapToInt(row ->
                                            CellShape.of(row.text(column)).isValue() ? 1 : -1)
                                    .sum()
                            > 0);
        }
    }

    private static IntStream filled(CellGrid.GridRow row) {
        return IntStream.range(0, row.cells().size()).filter(row::isFilled);
    }

    private static boolean isWords(String cell) {
        return CellShape.of(cell) == CellShape.WORDS && !CellShape.isPlaceholder(cell);
    }

    private static boolean isMarked(CellGrid.GridRow row) {
        return REMARK.matcher(FooterDetector.firstText(row)).lookingAt();
    }

    private boolean isName(String cell) {
        return names.contains(CellText.columnName(cell));
    }

    /** Whether the row has words where the records have values, in this column or a later one. */
    private boolean misfits(CellGrid.GridRow row, int from) {
        return valueColumns.stream().anyMatch(i -> i >= from && isWords(row.text(i)));
    }

    /** Whether the row has nothing but the header's names, in any order. */
    boolean hasOnlyNames(CellGrid.GridRow row) {
        return filled(row).allMatch(i -> isName(row.text(i)))
                && filled(row).anyMatch(i -> isWords(row.text(i)))
                && filled(row).mapToObj(row::text).distinct().count() == Math.max(row.filledCells(), 2);
    }

    /** Whether the row names columns, some of them new. {@code apart} says that an empty row sets it off from the records. */
    boolean isOtherHeader(CellGrid.GridRow row, boolean apart) {
        if ((!apart && !isName(FooterDetector.firstText(row)))
                || row.filledCells() < 2
                || !filled(row).allMatch(i -> isWords(row.text(i)) || isName(row.text(i)))) {
            return false;
        }
        long known = filled(row).filter(i -> isName(row.text(i))).count();
        return apart ? misfits(row, 0) || isName(FooterDetector.firstText(row)) || known > 1 : misfits(row, 0);
    }

    /** Whether the row is a sentence after a mark such as {@code #} or {@code *}, which its commas have cut into cells. */
    boolean isRemark(CellGrid.GridRow row) {
        return mayBeRemark(row) && FooterDetector.firstText(row).contains(" ") && misfits(row, 0);
    }

    /** Whether the row starts like a remark, and has no value that shows it to be a record. */
    boolean mayBeRemark(CellGrid.GridRow row) {
        return !marksAreUsual
                && isMarked(row)
                && valueColumns.stream()
                        .noneMatch(i -> CellShape.of(row.text(i)).isValue())
                && (FooterDetector.firstText(row).contains(" ") || misfits(row, 1));
    }

    static Problem secondTable(CellGrid.GridRow row) {
        return Problem.invalid("line " + row.number()
                + " looks like the header of a second table, with other columns or another order; save each table as a file of its own, or take that line as a record with --keep-lines "
                + row.number());
    }
}
