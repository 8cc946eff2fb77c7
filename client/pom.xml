<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.millrace</groupId>
    <artifactId>millrace</artifactId>
    <version>${revision}</version>
  </parent>
  <artifactId>client</artifactId>
  <description>The Java client, on the JDK's HTTP client</description>

  <dependencies>
    <dependency>
      <groupId>dev.millrace</groupId>
      <artifactId>schemas</artifactId>
    </dependency>
  </dependencies>

  <profiles>
    <profile>
      <id>compatibility</id>
      <activation>
        <property>
          <name>millrace.earlier.build</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <groupId>com.github.siom79.japicmp</groupId>
            <artifactId>japicmp-maven-plugin</artifactId>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
