<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.millrace</groupId>
    <artifactId>millrace</artifactId>
    <version>${revision}</version>
  </parent>
  <artifactId>jobs</artifactId>
  <description>Jobs that move entities from a source through a transform to a sink</description>

  <dependencies>
    <dependency>
      <groupId>dev.millrace</groupId>
      <artifactId>ingest-api</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.millrace</groupId>
      <artifactId>query-api</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.millrace</groupId>
      <artifactId>sync-gateway</artifactId>
    </dependency>
  </dependencies>
</project>
