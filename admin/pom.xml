<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.millrace</groupId>
    <artifactId>millrace</artifactId>
    <version>${revision}</version>
  </parent>
  <artifactId>admin</artifactId>
  <description>Verification and repair of what is derived from the dataset topics</description>

  <dependencies>
    <dependency>
      <groupId>dev.millrace</groupId>
      <artifactId>ingest-api</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.millrace</groupId>
      <artifactId>jobs</artifactId>
    </dependency>
  </dependencies>
</project>
