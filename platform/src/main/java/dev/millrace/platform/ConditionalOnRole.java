package dev.millrace.platform;

import dev.millrace.platform.settings.NodeSettings;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.context.annotation.Conditional;

/** Creates the bean only on a node that has the role, by the property {@value #PROPERTY}. */
@Target({ElementType.TYPE, ElementType.METHOD})
@Retention(RetentionPolicy.RUNTIME)
@Conditional(OnRoleCondition.class)
public @interface ConditionalOnRole {
    /** The node's roles, separated by commas. */
    String PROPERTY = "millrace.roles";

    NodeSettings.NodeRole value();
}
