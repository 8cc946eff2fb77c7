<configuration>
  <statusListener class="ch.qos.logback.core.status.NopStatusListener"/>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder class="dev.millrace.app.monitor.EscapingEncoder"/>
  </appender>
  <!-- Kafka warns of every retry. The hub reports what comes of them. -->
  <logger name="org.apache.kafka" level="${MILLRACE_KAFKA_LOG_LEVEL:-ERROR}"/>
  <!-- Kafka Streams logs under the name of its subclass. -->
  <logger name="dev.millrace.processor.BoundedMetricsKafkaStreams" level="${MILLRACE_KAFKA_LOG_LEVEL:-ERROR}"/>
  <logger name="kafka" level="${MILLRACE_KAFKA_LOG_LEVEL:-ERROR}"/>
  <logger name="state.change.logger" level="${MILLRACE_KAFKA_LOG_LEVEL:-ERROR}"/>
  <!-- It logs an error whenever the controller is asked something before it has read its own log. The caller asks again. -->
  <logger name="kafka.server.ControllerApis" level="${MILLRACE_KAFKA_LOG_LEVEL:-OFF}"/>
  <!-- It logs an error whenever BoundedConsumer ends a poll early. Its real failures are thrown. -->
  <logger name="org.apache.kafka.clients.consumer.internals.CompletedFetch" level="OFF"/>
  <!-- It logs an error whenever the machine is busy for two seconds. -->
  <logger name="org.apache.kafka.controller.EventPerformanceMonitor" level="${MILLRACE_KAFKA_LOG_LEVEL:-OFF}"/>
  <!-- Lucene reports the runtime's features. -->
  <logger name="org.apache.lucene" level="ERROR"/>
  <logger name="reactor.netty" level="ERROR"/>
  <!-- The command reports a failed start in one line. -->
  <logger name="org.springframework.boot.SpringApplication" level="OFF"/>
  <logger name="org.springframework.boot.diagnostics" level="OFF"/>
  <logger name="org.springframework.boot.web.server.reactive.context" level="ERROR"/>
  <!-- Flags turn these two on. -->
  <logger name="audit" level="OFF"/>
  <logger name="requests" level="OFF"/>
  <root level="${MILLRACE_LOG_LEVEL:-WARN}">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
