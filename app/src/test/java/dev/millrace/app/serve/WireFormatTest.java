package dev.millrace.app.serve;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.admin.backup.RestoreHost;
import dev.millrace.ingest.submit.StoreWriterApi;
import dev.millrace.jobs.scheduler.JobHost;
import dev.millrace.platform.catalogue.CatalogueLog;
import dev.millrace.platform.cluster.RemoteMethod;
import dev.millrace.platform.cluster.RemoteService;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.views.IdentityShard;
import dev.millrace.platform.views.SubjectShard;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/**
 * Nodes of different releases call each other, so nothing in {@code wire-format.txt} is ever renamed or removed. A
 * record may gain a member that can be absent, because nodes skip members that they do not know.
 */
class WireFormatTest {
    private static final List<Class<?>> SERVICES = List.of(
            StoreWriterApi.class,
            CatalogueLog.class,
            SubjectShard.class,
            IdentityShard.class,
            JobHost.class,
            RestoreHost.class);

    @Test
    void everyCallHasItsPinnedNamesAndShape() throws IOException {
        List<String> calls = SERVICES.stream()
                .flatMap(service -> Arrays.stream(service.getMethods())
                        .filter(method -> !java.lang.reflect.Modifier.isStatic(method.getModifiers()))
                        .map(method ->
                                service.getAnnotation(RemoteService.class).value() + "/" + call(method)))
                .sorted()
                .toList();
        try (InputStream pinned = WireFormatTest.class.getResourceAsStream("/wire-format.txt")) {
            assertThat(String.join("\n", calls) + "\n").isEqualTo(new String(pinned.readAllBytes(), UTF_8));
        }
    }

    private static String call(Method method) {
        assertThat(method.getAnnotation(RemoteMethod.class))
                .as("the name of %s", method)
                .isNotNull();
        return method.getAnnotation(RemoteMethod.class).value()
                + Arrays.stream(method.getGenericParameterTypes())
                        .map(type -> shape(type, "?"))
                        .collect(Collectors.joining(", ", "(", ") "))
                + shape(method.getGenericReturnType(), "?");
    }

    /** The JSON of a type, with {@code variable} for its type parameter. */
    private static String shape(Type type, String variable) {
        if (type instanceof ParameterizedType generic) {
            Type[] arguments = generic.getActualTypeArguments();
            String last = shape(arguments[arguments.length - 1], variable);
            return generic.getRawType() == List.class
                    ? "[" + last + "]"
                    : generic.getRawType() == Map.class ? "{*: " + last + "}" : shape(generic.getRawType(), last);
        }
        if (!(type instanceof Class<?> plain)) {
            return variable;
        } else if (plain.isRecord()) {
            return Arrays.stream(plain.getRecordComponents())
                    .map(component -> name(component) + ": " + shape(component.getGenericType(), variable))
                    .collect(Collectors.joining(", ", "{", "}"));
        } else if (plain.isEnum()) {
            return Arrays.stream(plain.getFields())
                    .map(constant -> constant.getAnnotation(JsonProperty.class).value())
                    .collect(Collectors.joining("|"));
        }
        return plain == Spool.class ? "stream" : plain.getSimpleName().toLowerCase(Locale.ROOT);
    }

    /** The records of {@code schemas} are public API, so their Java names are fixed already. */
    private static String name(RecordComponent component) {
        if (component.getDeclaringRecord().getPackageName().startsWith("dev.millrace.schemas")) {
            return component.getName();
        }
        JsonProperty pinned = component.getAccessor().getAnnotation(JsonProperty.class);
        assertThat(pinned)
                .as("the name of %s in %s", component, component.getDeclaringRecord())
                .isNotNull();
        return pinned.value();
    }
}
