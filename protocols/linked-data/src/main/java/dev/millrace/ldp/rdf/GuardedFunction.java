package dev.millrace.ldp.rdf;

import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprFunctionN;
import org.apache.jena.sparql.expr.ExprList;
import org.apache.jena.sparql.expr.NodeValue;

/** A SPARQL expression that runs the sandbox's own code. */
final class GuardedFunction extends ExprFunctionN {
    private static final AtomicLong NAMES = new AtomicLong();

    private final Function<List<NodeValue>, NodeValue> body;

    /** Each instance gets a unique name, because Jena treats calls with equal names and arguments as equal. */
    GuardedFunction(ExprList arguments, Function<List<NodeValue>, NodeValue> body) {
        super("watched" + NAMES.incrementAndGet(), arguments);
        this.body = body;
    }

    /** The same value as {@code expression}, which {@code check} sees first. */
    static Expr checking(Expr expression, Consumer<NodeValue> check) {
        return new GuardedFunction(new ExprList(expression), values -> {
            check.accept(values.get(0));
            return values.get(0);
        });
    }

    @Override
    public NodeValue eval(List<NodeValue> values) {
        return body.apply(values);
    }

    @Override
    public Expr copy(ExprList arguments) {
        return new GuardedFunction(arguments, body);
    }
}
