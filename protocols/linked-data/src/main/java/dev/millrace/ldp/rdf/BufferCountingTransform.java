package dev.millrace.ldp.rdf;

import java.util.function.LongConsumer;
import org.apache.jena.sparql.algebra.Op;
import org.apache.jena.sparql.algebra.TransformCopy;
import org.apache.jena.sparql.algebra.op.OpDistinct;
import org.apache.jena.sparql.algebra.op.OpFilter;
import org.apache.jena.sparql.algebra.op.OpGroup;
import org.apache.jena.sparql.algebra.op.OpJoin;
import org.apache.jena.sparql.algebra.op.OpLeftJoin;
import org.apache.jena.sparql.algebra.op.OpMinus;
import org.apache.jena.sparql.algebra.op.OpOrder;
import org.apache.jena.sparql.expr.ExprAggregator;
import org.apache.jena.sparql.expr.ExprList;
import org.apache.jena.sparql.expr.NodeValue;
import org.apache.jena.sparql.expr.aggregate.AggGroupConcat;
import org.apache.jena.sparql.expr.aggregate.AggGroupConcatDistinct;
import org.apache.jena.sparql.expr.aggregate.Aggregator;
import org.jspecify.annotations.Nullable;

/** Reports what goes into the SPARQL operators that keep their input. Apply it after the optimiser, which moves filters. */
final class BufferCountingTransform extends TransformCopy {
    private final Runnable onSolution;
    private final LongConsumer onCharacters;

    BufferCountingTransform(Runnable onSolution, LongConsumer onCharacters) {
        this.onSolution = onSolution;
        this.onCharacters = onCharacters;
    }

    /** Runs {@code action} for each solution of {@code op}. */
    static Op counted(Op op, Runnable action) {
        return OpFilter.filterDirect(
                new ExprList(new GuardedFunction(new ExprList(), unused -> {
                    action.run();
                    return NodeValue.TRUE;
                })),
                op);
    }

    @Override
    public Op transform(OpOrder order, Op input) {
        return order.copy(counted(input, onSolution));
    }

    @Override
    public Op transform(OpDistinct distinct, Op input) {
        return counted(distinct.copy(input), onSolution);
    }

    @Override
    public Op transform(OpJoin join, Op left, Op right) {
        return join.copy(counted(left, onSolution), counted(right, onSolution));
    }

    @Override
    public Op transform(OpLeftJoin join, Op left, Op right) {
        return join.copy(counted(left, onSolution), counted(right, onSolution));
    }

    @Override
    public Op transform(OpMinus minus, Op left, Op right) {
        return minus.copy(left, counted(right, onSolution));
    }

    @Override
    public Op transform(OpGroup group, Op input) {
        return OpGroup.create(
                counted(input, onSolution),
                group.getGroupVars(),
                group.getAggregators().stream().map(this::countingCharacters).toList());
    }

    private ExprAggregator countingCharacters(ExprAggregator column) {
        Aggregator aggregator = column.getAggregator();
        int separator;
        if (aggregator instanceof AggGroupConcat concat) {
            separator = length(concat.getSeparator());
        } else if (aggregator instanceof AggGroupConcatDistinct concat) {
            separator = length(concat.getSeparator());
        } else {
            return column;
        }
        return new ExprAggregator(
                column.getVar(),
                aggregator.copy(new ExprList(GuardedFunction.checking(
                        aggregator.getExprList().get(0),
                        value -> onCharacters.accept(
                                (long) separator + value.asString().length())))));
    }

    private static int length(@Nullable String separator) {
        return separator == null ? 1 : separator.length();
    }
}
