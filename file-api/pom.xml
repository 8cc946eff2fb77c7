<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.millrace</groupId>
    <artifactId>millrace</artifactId>
    <version>${revision}</version>
  </parent>
  <artifactId>file-api</artifactId>
  <description>The routes that import and export files</description>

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
      <artifactId>file-formats</artifactId>
    </dependency>
  </dependencies>
</project>
