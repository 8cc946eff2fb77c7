FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /source
COPY . .
RUN mvn -B -q -Dquick -Dmaven.test.skip -pl app -am package

FROM eclipse-temurin:17-jre
RUN apt-get update \
 && apt-get install -y --no-install-recommends curl \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --no-create-home millrace \
 && install -d -o millrace /data
COPY --from=build /source/app/target/millrace.jar /opt/millrace.jar
USER 10001
VOLUME /data
EXPOSE 8080
ENV MILLRACE_DATA=/data MILLRACE_BIND=0.0.0.0
HEALTHCHECK --interval=5s --start-period=120s CMD ["curl", "-fsS", "http://127.0.0.1:8080/health"]
ENTRYPOINT ["java", "-XX:+UseParallelGC", "-Xmx1g", "-XX:MaxDirectMemorySize=4g", "-XX:+ExitOnOutOfMemoryError", \
  "-XX:MaxInlineLevel=9", "-XX:InlineSmallCode=1000", "-XX:FreqInlineSize=120", "-jar", "/opt/millrace.jar"]
CMD ["serve"]
