<?xml version="1.0" encoding="UTF-8"?>
<!-- Builds the console into the jar's resources, unless it is newer than all its sources. Maven runs this. -->
<project default="build">
  <property name="sources" location="src/main/console"/>
  <property name="output" location="${project.build.outputDirectory}/console"/>

  <!-- Folders count too: removing a file changes only its folder. -->
  <uptodate property="current" targetfile="${output}/index.html">
    <srcresources>
      <fileset dir="${sources}"/>
      <dirset dir="${sources}"/>
      <fileset dir="src/build"/>
    </srcresources>
  </uptodate>

  <target name="build" unless="current">
    <delete dir="${output}"/>
    <java sourcefile="src/build/Transpile.java" classpathref="maven.plugin.classpath" fork="true" failonerror="true"
        jvm="${java.home}/bin/java">
      <jvmarg line="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC --enable-native-access=ALL-UNNAMED"/>
      <arg file="${sources}"/>
      <arg file="${output}"/>
    </java>
    <!-- Last, so that a build that failed is not taken for current. -->
    <copy todir="${output}">
      <fileset dir="${sources}" includes="**/*.html,**/*.css,**/*.svg"/>
    </copy>
  </target>
</project>
