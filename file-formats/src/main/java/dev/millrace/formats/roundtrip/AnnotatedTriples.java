package dev.millrace.formats.roundtrip;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.RecordInput;
import dev.millrace.formats.input.ScratchIndex;
import dev.millrace.formats.text.JsonText;
import dev.millrace.formats.triples.TripleGrouper;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.CRC32;

/**
 * Triples with a comment before each entity that they cannot express. It holds the entity's exact form, and the number
 * and checksum of its lines. An import takes the exact form while those lines are unchanged.
 */
public final class AnnotatedTriples {
    private static final String MARK = "# millrace-exact ";
    private static final Pattern COMMENT = Pattern.compile("(?s)" + MARK + "(\\d{1,7}) (\\d{1,10}) (.*)");
    private static final int MAX_CHILD_DEPTH = 10;
    private static final Pattern LANGUAGE = Pattern.compile("[a-z]{2,3}(-[A-Z]{2})?");
    private static final Pattern NATIVE_TYPES =
            Pattern.compile(".*#(integer|decimal|double|boolean|(dirL|l)angString)");

    /** IRIs that every parser accepts, and that resolving against a base leaves as they are. */
    private static final Pattern PLAIN_IRI = Pattern.compile(
            "(?!.*(?:/\\.\\.?(?:[/?#]|$)|%(?!\\p{XDigit}{2})|#.*#))(?:https?://[a-z0-9][a-z0-9.-]*+(?::\\d+)?/|urn:[a-z][a-z0-9]+:(?=\\w)|mailto:)[\\p{L}\\p{N}_.~!$&'()*+,;=:@/?#%-]*+");

    private final InputFile file;
    private final ScratchIndex exact;
    private final ScratchIndex edited;
    private boolean hasEdits;

    public AnnotatedTriples(InputFile file) {
        this.file = file;
        this.exact = file.scratch().newIndex();
        this.edited = file.scratch().newIndex();
    }

    /** The comment for an entity's lines, or the empty string if they need none. */
    public static String comment(Entity entity, String lines) {
        if (isPlain(entity.id())
                && !(entity.props().isEmpty() && entity.refs().isEmpty())
                && membersComeBack(entity, 0)) {
            return "";
        }
        CRC32 checksum = new CRC32();
        lines.lines().forEach(line -> checksum.update(line.getBytes(UTF_8)));
        return MARK + lines.lines().count() + " " + checksum.getValue() + " " + JsonText.of(ExactNote.of(entity))
                + "\n";
    }

    private static boolean isPlain(String iri) {
        return PLAIN_IRI.matcher(iri).matches();
    }

    private static boolean membersComeBack(Entity entity, int depth) {
        return depth < MAX_CHILD_DEPTH
                && !entity.deleted()
                && entity.members().size()
                        == entity.props().size() + entity.refs().size()
                && entity.members().entrySet().stream()
                        .allMatch(member -> isPlain(member.getKey())
                                && (member.getValue() instanceof Value.Items list
                                        ? list.items().size() > 1
                                                && new HashSet<>(list.items()).size()
                                                        == list.items().size()
                                                && list.items().stream().allMatch(item -> comesBack(item, depth))
                                        : comesBack(member.getValue(), depth)));
    }

    private static boolean comesBack(Value value, int depth) {
        if (value instanceof Value.Ref ref) {
            return isPlain(ref.uri());
        } else if (value instanceof Value.Child child) {
            return child.entity().id().isEmpty() && membersComeBack(child.entity(), depth + 1);
        } else if (value.string() != null
                && requireNonNull(value.string())
                        .codePoints()
                        .anyMatch(c -> Character.getType(c) == Character.SURROGATE)) {
            return false;
        } else if (value instanceof Value.Typed typed) {
            return isPlain(typed.datatype())
                    && !NATIVE_TYPES.matcher(typed.datatype()).matches();
        } else if (value instanceof Value.Tagged tagged) {
            return tagged.direction() == null
                    && LANGUAGE.matcher(tagged.language()).matches();
        }
        return value instanceof Value.Text
                || value instanceof Value.Number
                || value == Value.Word.TRUE
                || value == Value.Word.FALSE;
    }

    public static boolean isAnnotated(InputFile file) throws IOException {
        return file.contains(MARK);
    }

    /** Sets aside the entities whose lines are unchanged, and returns a copy of the file with empty lines in their place. */
    public Path extract() throws IOException {
        Path rest = file.scratch().newPath();
        RecordInput bytes =
                new RecordInput(file.utf8(), file.limits(), file.scratch().meter());
        try (BufferedReader in = new BufferedReader(new InputStreamReader(bytes, UTF_8));
                Writer out = Files.newBufferedWriter(rest)) {
            String line = in.readLine();
            while (line != null) {
                bytes.nextRecord();
                out.append(line).append('\n');
                Matcher comment = COMMENT.matcher(line);
                line = in.readLine();
                if (comment.matches()) {
                    List<String> block = new ArrayList<>();
                    CRC32 checksum = new CRC32();
                    for (;
                            line != null && block.size() < Integer.parseInt(comment.group(1)) && !line.startsWith(MARK);
                            line = in.readLine()) {
                        block.add(line);
                        checksum.update(line.getBytes(UTF_8));
                    }
                    boolean unchanged = checksum.getValue() == Long.parseLong(comment.group(2));
                    Entity entity = ExactNote.read(comment.group(3), file.limits());
                    (unchanged ? exact : edited).put(entity.id(), comment.group(3));
                    if (unchanged) {
                        out.append("\n".repeat(block.size()));
                        continue;
                    }
                    hasEdits = true;
                    NamedChildren children = new NamedChildren(entity);
                    for (String own : block) {
                        out.append(children.rename(own)).append('\n');
                    }
                    for (; line != null && children.continuesWith(line); line = in.readLine()) {
                        out.append(children.rename(line)).append('\n');
                    }
                }
            }
        }
        return rest;
    }

    /** Returns the entities that were set aside, and those of the remaining triples with their edits. */
    public void read(Consumer<Consumer<Entity>> remaining, Consumer<Entity> sink) {
        ScratchIndex extended = file.scratch().newIndex();
        ScratchIndex children = file.scratch().newIndex();
        if (hasEdits) {
            remaining.accept(entity -> {
                if (NamedChildren.isPrivate(entity.id())) {
                    children.put(entity.id(), JsonText.of(ExactNote.of(entity)));
                }
            });
        }
        remaining.accept(entity -> {
            if (hasEdits && NamedChildren.isPrivate(entity.id())) {
                return;
            }
            String whole = exact.get(entity.id());
            String changed = edited.get(entity.id());
            if (whole != null) {
                Entity.Builder both = ExactNote.read(whole, file.limits()).toBuilder();
                entity.members().forEach(both::put);
                extended.put(entity.id(), "");
                sink.accept(both.build());
            } else if (changed != null) {
                Entity before = ExactNote.read(changed, file.limits());
                sink.accept(new NamedChildren(before).merge(entity, id -> {
                    String child = children.get(id);
                    return child == null ? null : ExactNote.read(child, file.limits());
                }));
            } else {
                sink.accept(entity);
            }
        });
        exact.scan("", (id, note) -> {
            if (extended.get(id) == null) {
                sink.accept(ExactNote.read(note, file.limits()));
            }
        });
    }

    /** The entity that its triples alone give. */
    static Entity asTriples(Entity entity) {
        Entity.Builder plain = Entity.builder(entity.id());
        entity.members().forEach((name, value) -> {
            Set<Value> objects = new LinkedHashSet<>();
            value.forEachLeaf(leaf -> objects.add(asObject(leaf)));
            objects.remove(Value.Word.NULL);
            if (!objects.isEmpty()) {
                plain.put(
                        name, objects.size() == 1 ? objects.iterator().next() : new Value.Items(List.copyOf(objects)));
            }
        });
        return plain.build();
    }

    private static Value asObject(Value leaf) {
        if (leaf instanceof Value.Child child) {
            return child.entity().id().isEmpty()
                    ? new Value.Child(asTriples(child.entity()))
                    : new Value.Ref(child.entity().id());
        } else if (leaf instanceof Value.Opaque opaque) {
            return new Value.Typed(JsonText.of(opaque.json()), Vocabulary.RDF + "JSON");
        } else if (leaf instanceof Value.Tagged tagged) {
            return new Value.Tagged(tagged.text(), tagged.language(), null);
        }
        return leaf instanceof Value.Typed typed ? TripleGrouper.typedLiteral(typed.lexical(), typed.datatype()) : leaf;
    }
}
