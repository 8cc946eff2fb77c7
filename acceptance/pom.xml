<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.millrace</groupId>
    <artifactId>millrace</artifactId>
    <version>${revision}</version>
  </parent>
  <artifactId>acceptance</artifactId>
  <description>Black-box and fault tests of the built jar</description>

  <dependencies>
    <dependency>
      <groupId>dev.millrace</groupId>
      <artifactId>app</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <!-- The promise checkers, which the writer's simulation also uses. -->
      <groupId>dev.millrace</groupId>
      <artifactId>ingest-api</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <version>1.5.1</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.jena</groupId>
      <artifactId>jena-arq</artifactId>
      <version>${jena.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <!-- Only so that it is built first: it runs in a JVM of its own. -->
      <groupId>dev.millrace</groupId>
      <artifactId>ldp-suite</artifactId>
      <version>0</version>
      <scope>test</scope>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <!-- The same: the soak runs in a JVM of its own. -->
      <groupId>dev.millrace</groupId>
      <artifactId>benchmarks</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <!-- The same: the brokers of the fault tests run in JVMs of their own. -->
      <groupId>dev.millrace</groupId>
      <artifactId>acceptance-kafka</artifactId>
      <version>0</version>
      <type>pom</type>
      <scope>test</scope>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>org.awaitility</groupId>
      <artifactId>awaitility</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.testcontainers</groupId>
      <artifactId>testcontainers-kafka</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <includes>
            <include>**/architecture/*Test.java</include>
          </includes>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <includes>
            <include>**/*Test.java</include>
          </includes>
          <excludes>
            <exclude>**/architecture/*</exclude>
          </excludes>
          <!-- Much of a test's time is spent waiting for timeouts, so two classes run at once. -->
          <forkCount>2</forkCount>
          <!-- On exit, a test JVM deletes many directories before it stops the shared hub. -->
          <forkedProcessExitTimeoutInSeconds>180</forkedProcessExitTimeoutInSeconds>
          <systemPropertyVariables>
            <millrace.jar>${millrace.jar}</millrace.jar>
            <millrace.benchmarks.jar>${project.basedir}/../benchmarks/target/benchmarks.jar</millrace.benchmarks.jar>
            <millrace.kafka.classpath>${project.basedir}/kafka/target/classpath</millrace.kafka.classpath>
            <millrace.test.broker>${millrace.test.broker}</millrace.test.broker>
            <millrace.test.fork>${surefire.forkNumber}</millrace.test.fork>
          </systemPropertyVariables>
        </configuration>
      </plugin>
      <plugin>
        <!-- This module is built last, so the warning stands next to the build's summary. -->
        <artifactId>maven-antrun-plugin</artifactId>
        <executions>
          <execution>
            <id>test-data</id>
            <phase>verify</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target xmlns:unless="ant:unless">
                <available file="${millrace.test.data}" property="has.data"/>
                <echo unless:set="has.data" level="warning"
                    message="Tests that need public data sets are skipped: ${millrace.test.data} is absent. See docs/testing.md."/>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
