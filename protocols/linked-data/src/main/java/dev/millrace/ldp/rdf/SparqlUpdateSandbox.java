package dev.millrace.ldp.rdf;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.jena.graph.Graph;
import org.apache.jena.query.ARQ;
import org.apache.jena.query.QueryCancelledException;
import org.apache.jena.sparql.ARQConstants;
import org.apache.jena.sparql.algebra.Op;
import org.apache.jena.sparql.algebra.TransformCopy;
import org.apache.jena.sparql.algebra.Transformer;
import org.apache.jena.sparql.algebra.op.OpService;
import org.apache.jena.sparql.algebra.optimize.Optimize;
import org.apache.jena.sparql.algebra.optimize.RewriteFactory;
import org.apache.jena.sparql.core.DatasetGraphFactory;
import org.apache.jena.sparql.exec.UpdateExec;
import org.apache.jena.sparql.expr.E_Equals;
import org.apache.jena.sparql.expr.E_Function;
import org.apache.jena.sparql.expr.E_LogicalAnd;
import org.apache.jena.sparql.expr.E_LogicalOr;
import org.apache.jena.sparql.expr.E_OneOfBase;
import org.apache.jena.sparql.expr.E_Regex;
import org.apache.jena.sparql.expr.E_SameTerm;
import org.apache.jena.sparql.expr.E_StrConcat;
import org.apache.jena.sparql.expr.E_StrDatatype;
import org.apache.jena.sparql.expr.E_StrEncodeForURI;
import org.apache.jena.sparql.expr.E_StrReplace;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprFunction1;
import org.apache.jena.sparql.expr.ExprFunction2;
import org.apache.jena.sparql.expr.ExprFunction3;
import org.apache.jena.sparql.expr.ExprFunctionN;
import org.apache.jena.sparql.expr.ExprList;
import org.apache.jena.sparql.expr.ExprTransformCopy;
import org.apache.jena.sparql.expr.NodeValue;
import org.apache.jena.sparql.expr.RegexEngine;
import org.apache.jena.sparql.pfunction.PropertyFunctionFactory;
import org.apache.jena.sparql.pfunction.PropertyFunctionRegistry;
import org.apache.jena.sparql.service.ServiceExecutorRegistry;
import org.apache.jena.update.Update;
import org.apache.jena.update.UpdateRequest;
import org.jspecify.annotations.Nullable;

/**
 * Runs one SPARQL update with access to its own graph only, and with limits on time and memory. Jena checks its own
 * timeout only between solutions, so the functions and the operators that can take much of either are limited here.
 */
final class SparqlUpdateSandbox {
    private static final Duration TIMEOUT = Duration.ofSeconds(3);
    private static final int MAX_SOLUTIONS = 500_000;
    private static final int SOLUTION_BYTES = 200;
    private static final int MAX_DIGITS = 10_000;
    private static final int BITS_PER_DIGIT = 3;
    /** A character has up to three bytes in UTF-8, and each becomes three characters. */
    private static final int PERCENT_ENCODED_CHARS = 9;

    private static final Pattern TOO_MANY_DIGITS = Pattern.compile("\\s*+[+-]?[0-9.]{" + MAX_DIGITS + "}");

    private final Limits limits;
    private final Deadline deadline = Deadline.after(TIMEOUT);
    private long solutions;
    private long characters;
    private @Nullable Problem failure;

    SparqlUpdateSandbox(Limits limits) {
        this.limits = limits;
    }

    void execute(UpdateRequest request, Graph graph) {
        RewriteFactory guarded = context -> op -> {
            Op checked = Transformer.transform(new RefuseServiceTransform(), new GuardFunctionsTransform(), op);
            Op optimised = Optimize.stdOptimizationFactory.create(context).rewrite(checked);
            Op counted = Transformer.transform(
                    new BufferCountingTransform(() -> charge(SOLUTION_BYTES), this::countCharacters), optimised);
            return BufferCountingTransform.counted(counted, this::countSolution);
        };
        try {
            // One operation at a time: with a timeout set, Jena cancels a request's later operations when the first
            // ends.
            for (Update operation : request) {
                UpdateExec.dataset(DatasetGraphFactory.wrap(graph))
                        .update(operation)
                        .set(ARQConstants.sysOptimizerFactory, guarded)
                        .set(ARQConstants.registryServiceExecutors, new ServiceExecutorRegistry())
                        .set(ARQConstants.registryPropertyFunctions, new NoPropertyFunctions())
                        .set(ARQ.httpServiceAllowed, false)
                        .set(ARQ.enablePropertyFunctions, false)
                        .timeout(millisecondsLeft(), TimeUnit.MILLISECONDS)
                        .execute();
            }
        } catch (QueryCancelledException stopped) {
            failure = requireNonNullElse(failure, timedOut());
        }
        if (failure != null) {
            throw failure;
        }
    }

    private long millisecondsLeft() {
        if (deadline.isExpired()) {
            throw cancel(timedOut());
        }
        return deadline.remaining().toMillis() + 1;
    }

    private static Problem timedOut() {
        return Problem.invalid("the patch ran for more than " + TIMEOUT.toSeconds() + " s; nothing was stored");
    }

    /** Cancels the query. Jena treats any other exception in a filter as the value false. */
    private QueryCancelledException cancel(Problem cause) {
        failure = requireNonNullElse(failure, cause);
        return new QueryCancelledException();
    }

    private void countSolution() {
        if (++solutions > MAX_SOLUTIONS) {
            throw cancel(
                    Problem.invalid("the patch has more than " + MAX_SOLUTIONS + " solutions; nothing was stored"));
        }
        charge(SOLUTION_BYTES);
    }

    private void charge(long bytes) {
        try {
            MemoryLease.hold(bytes);
        } catch (Problem problem) {
            throw cancel(problem);
        }
    }

    private void countCharacters(long length) {
        characters += length;
        charge(3 * length);
        if (characters > 2L * limits.entityBytes()) {
            throw cancel(limits.entityTooLarge());
        }
    }

    /** A short result is covered by its solution's charge. */
    private void countResult(NodeValue result) {
        millisecondsLeft();
        long length;
        if (result.isDecimal()) {
            BigDecimal number = result.getDecimal();
            length = Math.max(number.unscaledValue().bitLength() / BITS_PER_DIGIT, Math.abs((long) number.scale()));
            if (length > MAX_DIGITS && Math.max(number.precision(), Math.abs((long) number.scale())) > MAX_DIGITS) {
                throw cancel(numberTooLong());
            }
        } else {
            length = result.isIRI()
                    ? result.asNode().getURI().length()
                    : result.isBoolean() ? 0 : text(result).length();
        }
        if (length > SOLUTION_BYTES / 2) {
            charge(2 * length);
        }
    }

    /** Parsing a number takes quadratic time. */
    private void refuseLongNumber(NodeValue value) {
        if (TOO_MANY_DIGITS.matcher(text(value)).lookingAt()) {
            throw cancel(numberTooLong());
        }
    }

    private static Problem numberTooLong() {
        return Problem.invalid(
                "the patch computes a number of more than " + MAX_DIGITS + " digits; nothing was stored");
    }

    private static String text(NodeValue value) {
        return value.isLiteral() ? value.asNode().getLiteralLexicalForm() : "";
    }

    /** Runs the regular expression under the deadline first, so that Jena only runs one that is known to finish. */
    private void dryRunRegex(List<NodeValue> arguments, boolean replacing) {
        int flagsAt = replacing ? 3 : 2;
        String flags = arguments.size() > flagsAt ? text(arguments.get(flagsAt)) : null;
        String subject = text(arguments.get(0));
        Matcher matcher = RegexEngine.makePattern("REGEX", text(arguments.get(1)), flags)
                .matcher(new DeadlineCharSequence(subject));
        while (matcher.find() && replacing) {
            String replacement = text(arguments.get(2));
            countCharacters(replacement.length()
                    + replacement.chars().filter(c -> c == '$').count() * (matcher.end() - matcher.start()));
        }
    }

    private static final class RefuseServiceTransform extends TransformCopy {
        @Override
        public Op transform(OpService service, Op inner) {
            throw Problem.invalid("a patch works on the resource's own graph, so it takes no SERVICE");
        }
    }

    /** Jena's default registry loads any class that an IRI names. */
    private static final class NoPropertyFunctions extends PropertyFunctionRegistry {
        @Override
        public boolean manages(String iri) {
            return false;
        }

        @Override
        public @Nullable PropertyFunctionFactory get(String iri) {
            return null;
        }
    }

    private final class GuardFunctionsTransform extends ExprTransformCopy {
        @Override
        public Expr transform(ExprFunction1 function, Expr argument) {
            Expr checked = function instanceof E_StrEncodeForURI
                    ? GuardedFunction.checking(
                            argument,
                            value -> charge(
                                    3L * PERCENT_ENCODED_CHARS * text(value).length()))
                    : argument;
            return countingResult(super.transform(function, checked));
        }

        @Override
        public Expr transform(ExprFunction2 function, Expr left, Expr right) {
            // The optimiser must recognise these, and their results are small.
            if (function instanceof E_LogicalAnd
                    || function instanceof E_LogicalOr
                    || function instanceof E_Equals
                    || function instanceof E_SameTerm) {
                return super.transform(function, left, right);
            }
            return countingResult(
                    super.transform(function, function instanceof E_StrDatatype ? noLongNumber(left) : left, right));
        }

        private Expr countingResult(Expr call) {
            return GuardedFunction.checking(call, SparqlUpdateSandbox.this::countResult);
        }

        private Expr noLongNumber(Expr argument) {
            return GuardedFunction.checking(argument, SparqlUpdateSandbox.this::refuseLongNumber);
        }

        @Override
        public Expr transform(ExprFunction3 function, Expr first, Expr second, Expr third) {
            return countingResult(super.transform(function, first, second, third));
        }

        @Override
        public Expr transform(ExprFunctionN function, ExprList arguments) {
            if (function instanceof E_Function && !function.getFunctionIRI().startsWith(Vocabulary.XSD)) {
                throw Problem.invalid("a patch may call SPARQL's own functions and casts, but not "
                        + Problem.quote(function.getFunctionIRI()));
            } else if (function instanceof E_Regex || function instanceof E_StrReplace) {
                return new GuardedFunction(arguments, values -> {
                    dryRunRegex(values, function instanceof E_StrReplace);
                    NodeValue result = function.eval(values);
                    countResult(result);
                    return result;
                });
            } else if (function instanceof E_StrConcat) {
                return new GuardedFunction(arguments, values -> {
                    values.forEach(value -> countCharacters(text(value).length()));
                    return function.eval(values);
                });
            }
            if (function instanceof E_Function && arguments.size() == 1) {
                return countingResult(super.transform(function, new ExprList(noLongNumber(arguments.get(0)))));
            }
            Expr call = super.transform(function, arguments);
            return function instanceof E_OneOfBase ? call : countingResult(call);
        }
    }

    /** Text that cancels the query when it is read after the deadline. */
    private final class DeadlineCharSequence implements CharSequence {
        private final String text;
        private int reads;

        DeadlineCharSequence(String text) {
            this.text = text;
        }

        @Override
        public char charAt(int index) {
            if (++reads % 4096 == 0 && deadline.isExpired()) {
                throw cancel(timedOut());
            }
            return text.charAt(index);
        }

        @Override
        public int length() {
            return text.length();
        }

        @Override
        public CharSequence subSequence(int start, int end) {
            return text.subSequence(start, end);
        }

        @Override
        public String toString() {
            return text;
        }
    }
}
