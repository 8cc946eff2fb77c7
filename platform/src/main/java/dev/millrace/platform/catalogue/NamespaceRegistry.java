package dev.millrace.platform.catalogue;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.memory.HeapPlan;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.Prefixes;
import dev.millrace.schemas.wire.Rendering;
import java.lang.ref.Cleaner;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The namespace prefixes used in responses. A namespace keeps its prefix {@code nsN} within a store forever, and each
 * dataset lists those that its own entities use.
 */
public final class NamespaceRegistry {
    public static final int MAX_PER_DATASET = 1_000;

    /** A longer namespace is written in full. Every node keeps the prefixed ones in memory for good. */
    public static final int MAX_NAMESPACE_CHARS = 256;

    private static final List<String> FIXED = List.of(Vocabulary.CORE_DATASET, Vocabulary.CORE, Vocabulary.RDF);

    /** {@code ns0} to {@code ns2}, which clients of the MIMIRO data hub expect to be fixed. */
    public static final Prefixes RESERVED = prefixes(fixed());

    private static final String NAMESPACE_KIND = "namespace";
    private static final String USAGE_KIND = "dataset-namespace";
    private static final int MAX_CACHED_UNIONS = 256;
    private static final int MAX_UNCOUNTED_UNION = 100;
    private static final int BYTES_PER_PREFIX = 300;
    private static final AtomicLong UNION_BYTES = new AtomicLong();
    private static final Cleaner CLEANER = Cleaner.create();

    /** One store's prefix numbers. */
    private static final class PrefixNumbers {
        final NavigableMap<Integer, String> namespaces = new ConcurrentSkipListMap<>(fixed());
        final Map<String, Integer> numbers = new ConcurrentHashMap<>();

        PrefixNumbers() {
            namespaces.forEach((number, namespace) -> numbers.put(namespace, number));
        }
    }

    private final Catalogue catalogue;
    private final Map<Long, PrefixNumbers> byStore = new ConcurrentHashMap<>();
    private final Map<Long, SortedMap<Integer, String>> byDataset = new ConcurrentHashMap<>();
    private volatile Map<List<Long>, Prefixes> unionCache = new ConcurrentHashMap<>();
    private final Map<Long, Prefixes> singleCache = new ConcurrentHashMap<>();

    NamespaceRegistry(Catalogue catalogue) {
        this.catalogue = catalogue;
    }

    public Prefixes of(long dataset) {
        Prefixes known = singleCache.get(dataset);
        return known != null
                ? known
                : singleCache.computeIfAbsent(dataset, unused -> prefixes(numbered(List.of(dataset))));
    }

    /** The prefixes of several datasets of one store. */
    public Prefixes of(long[] datasets) {
        if (datasets.length == 1) {
            return of(datasets[0]);
        }
        Map<List<Long>, Prefixes> unions = unionCache;
        if (unions.size() > MAX_CACHED_UNIONS) {
            unions.clear();
        }
        Prefixes union = unions.computeIfAbsent(Arrays.stream(datasets).boxed().toList(), this::boundedUnion);
        if (union == null) {
            unions.clear();
        }
        return requireNonNullElse(union, Prefixes.NONE);
    }

    /**
     * Callers choose the datasets, and a response keeps its prefixes until its client has read it. So large unions are counted
     * until they are garbage. Beyond the limit this gives null, and the response has full URIs.
     */
    private @Nullable Prefixes boundedUnion(List<Long> datasets) {
        SortedMap<Integer, String> all = numbered(datasets);
        if (all.size() <= MAX_UNCOUNTED_UNION) {
            return prefixes(all);
        }
        long bytes = all.values().stream()
                .mapToLong(namespace -> BYTES_PER_PREFIX + 2L * namespace.length())
                .sum();
        if (UNION_BYTES.addAndGet(bytes) > HeapPlan.ofProcess().catalogue()) {
            UNION_BYTES.addAndGet(-bytes);
            return null;
        }
        Prefixes union = prefixes(all);
        CLEANER.register(union, () -> UNION_BYTES.addAndGet(-bytes));
        return union;
    }

    /** How responses about these datasets of one store are rendered. */
    public Rendering rendering(Rendering.Format format, Store store, long... datasets) {
        Prefixes prefixes = of(datasets);
        String bare = format == Rendering.Format.WOD ? store.defaultNamespace() : null;
        return new Rendering(format, prefixes, prefixes.prefixByNamespace().containsKey(bare) ? bare : null);
    }

    /** The namespace of one of a store's own prefixes, or null. */
    public @Nullable String expansion(Store store, String prefix) {
        return prefix.matches("ns(0|[1-9]\\d{0,8})")
                ? numbering(store.id()).namespaces.get(Integer.valueOf(prefix.substring(2)))
                : null;
    }

    /** Assigns prefixes to the namespaces, up to the dataset's limit. */
    public void register(Dataset dataset, Collection<String> namespaces) {
        catalogue.change(edit -> {
            catalogue.stores().current(dataset);
            PrefixNumbers numbering = numbering(dataset.store());
            Set<String> used = new HashSet<>(byDataset
                    .getOrDefault(dataset.id(), Collections.emptySortedMap())
                    .values());
            int next = numbering.namespaces.lastKey() + 1;
            for (String namespace : namespaces) {
                if (used.size() < MAX_PER_DATASET && used.add(namespace)) {
                    Integer number = numbering.numbers.get(namespace);
                    Json.Obj value = Json.object("namespace", namespace);
                    if (number == null) {
                        number = next++;
                        edit.put("in-store/" + dataset.store() + "/" + NAMESPACE_KIND, number.toString(), value);
                    }
                    edit.put(USAGE_KIND + "/" + dataset.id(), number.toString(), value);
                }
            }
        });
    }

    void forget(Dataset dataset, CatalogueEdit edit) {
        String kind = USAGE_KIND + "/" + dataset.id();
        catalogue.list(kind).keySet().forEach(number -> edit.remove(kind, number));
    }

    void apply(String[] key, Json.@Nullable Obj value) {
        if (key.length == 4 && key[0].equals("in-store") && key[2].equals(NAMESPACE_KIND)) {
            if (value == null) {
                byStore.remove(Long.valueOf(key[1]));
            } else {
                PrefixNumbers numbering = numbering(Long.parseLong(key[1]));
                numbering.namespaces.put(Integer.valueOf(key[3]), value.requiredText("namespace"));
                numbering.numbers.put(value.requiredText("namespace"), Integer.valueOf(key[3]));
            }
        } else if (key[0].equals(USAGE_KIND)) {
            Long dataset = Long.valueOf(key[1]);
            if (value == null) {
                byDataset.remove(dataset);
            } else {
                byDataset
                        .computeIfAbsent(dataset, unused -> new ConcurrentSkipListMap<>())
                        .put(Integer.valueOf(key[2]), value.requiredText("namespace"));
            }
            singleCache.remove(dataset);
            unionCache = new ConcurrentHashMap<>();
        }
    }

    private PrefixNumbers numbering(long store) {
        return byStore.computeIfAbsent(store, unused -> new PrefixNumbers());
    }

    private SortedMap<Integer, String> numbered(List<Long> datasets) {
        SortedMap<Integer, String> all = new TreeMap<>();
        datasets.forEach(dataset -> all.putAll(byDataset.getOrDefault(dataset, Collections.emptySortedMap())));
        return all;
    }

    private static SortedMap<Integer, String> fixed() {
        SortedMap<Integer, String> fixed = new TreeMap<>();
        FIXED.forEach(namespace -> fixed.put(fixed.size(), namespace));
        return fixed;
    }

    private static Prefixes prefixes(SortedMap<Integer, String> numbered) {
        Map<String, String> prefixes = new LinkedHashMap<>();
        numbered.forEach((number, namespace) -> prefixes.put(namespace, "ns" + number));
        return new Prefixes(prefixes);
    }
}
