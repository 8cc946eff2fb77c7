package dev.millrace.platform;

import dev.millrace.platform.settings.NodeSettings;
import java.util.List;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Evaluates {@link ConditionalOnRole}. */
final class OnRoleCondition implements Condition {
    @Override
    public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
        NodeSettings.NodeRole needed =
                metadata.getAnnotations().get(ConditionalOnRole.class).getEnum("value", NodeSettings.NodeRole.class);
        return List.of(context.getEnvironment()
                        .getRequiredProperty(ConditionalOnRole.PROPERTY)
                        .split(","))
                .contains(needed.name());
    }
}
