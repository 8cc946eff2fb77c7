package dev.millrace.schemas.entity;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What one dataset says about one subject, or a child held inside such an entity. Members are named by URIs and have no
 * order. One name may stand in both maps, as the Universal Data API allows.
 *
 * @param id a URI; empty for a child that has none
 * @param props members of any kind, lists that mix references with other values included
 * @param refs members that are one {@link Value.Ref} or a flat list of them
 */
public record Entity(String id, boolean deleted, SortedMap<String, Value> props, SortedMap<String, Value> refs) {
    public static Builder builder(String id) {
        return new Builder(id);
    }

    /** The deletion of that id. */
    public static Entity deletion(String id) {
        return builder(id).deleted(true).build();
    }

    public Builder toBuilder() {
        Builder builder = new Builder(id).deleted(deleted);
        builder.props.putAll(props);
        builder.refs.putAll(refs);
        return builder;
    }

    /** The value of a member. Where a name is both a property and a reference, one list of both. */
    public @Nullable Value get(String name) {
        Value prop = props.get(name);
        Value ref = refs.get(name);
        return prop == null ? ref : ref == null ? prop : concat(prop, ref);
    }

    /** Properties and references as one map, with the values that {@link #get} gives. */
    public SortedMap<String, Value> members() {
        SortedMap<String, Value> members = new TreeMap<>(props);
        refs.forEach((name, value) -> members.merge(name, value, Entity::concat));
        return members;
    }

    /**
     * Gives the member name and the target of each reference, at any depth of lists and children. A child with an id
     * counts as a reference to that id. Blank nodes do not count.
     */
    public void forEachReference(BiConsumer<String, String> action) {
        BiConsumer<String, Value> visit = (name, value) -> value.forEachLeaf(leaf -> {
            String target = leaf instanceof Value.Ref ref
                    ? ref.uri()
                    : leaf instanceof Value.Child child ? child.entity().id : "";
            if (!target.isEmpty() && !target.startsWith("_:")) {
                action.accept(name, target);
            }
            if (leaf instanceof Value.Child child) {
                child.entity().forEachReference(action);
            }
        });
        props.forEach(visit);
        refs.forEach(visit);
    }

    private static Value concat(Value first, Value second) {
        List<Value> items = new ArrayList<>(first.asList());
        items.addAll(second.asList());
        return new Value.Items(items);
    }

    /** Collects members for one entity. A name given twice keeps both values. */
    public static final class Builder {
        private final SortedMap<String, Value> props = new TreeMap<>();
        private final SortedMap<String, Value> refs = new TreeMap<>();
        private String id;
        private boolean deleted;

        private Builder(String id) {
            this.id = id;
        }

        public Builder id(String id) {
            this.id = id;
            return this;
        }

        public Builder deleted(boolean deleted) {
            this.deleted = deleted;
            return this;
        }

        /** Adds a member: as a reference if the value holds nothing else, and otherwise as a property. */
        public Builder put(String name, Value value) {
            List<Value> items = value.asList();
            boolean onlyRefs = !items.isEmpty();
            for (Value item : items) {
                onlyRefs &= item instanceof Value.Ref;
            }
            return add(onlyRefs ? refs : props, name, value);
        }

        public Builder text(String name, String text) {
            return add(props, name, new Value.Text(text));
        }

        public Builder ref(String name, String uri) {
            return add(refs, name, new Value.Ref(uri));
        }

        /** Adds a list of references, which may be empty. */
        public Builder refs(String name, List<String> uris) {
            return add(
                    refs,
                    name,
                    new Value.Items(uris.stream().<Value>map(Value.Ref::new).toList()));
        }

        public Builder remove(String name) {
            props.remove(name);
            refs.remove(name);
            return this;
        }

        /** Adds a member exactly as another entity has it. */
        public Builder copy(Entity from, String name) {
            if (from.props.containsKey(name)) {
                add(props, name, from.props.get(name));
            }
            return from.refs.containsKey(name) ? add(refs, name, from.refs.get(name)) : this;
        }

        private Builder add(SortedMap<String, Value> members, String name, Value value) {
            members.merge(name, value, (first, second) -> first.equals(second) ? first : concat(first, second));
            return this;
        }

        /** The entity takes over the members, so the builder must not be used again. */
        public Entity build() {
            return new Entity(
                    id, deleted, Collections.unmodifiableSortedMap(props), Collections.unmodifiableSortedMap(refs));
        }
    }
}
