package dev.millrace.platform.cluster;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * The name by which nodes call a service. Nodes of different releases call each other during an upgrade, so this name,
 * those of its {@link RemoteMethod}s and the JSON names of their records never change, whatever the Java names become.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface RemoteService {
    String value();
}
