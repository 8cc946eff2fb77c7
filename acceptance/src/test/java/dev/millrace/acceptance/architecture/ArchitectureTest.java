package dev.millrace.acceptance.architecture;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noFields;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.FieldSource;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.Configuration;

/** The layers and the naming rules, checked on the main classes of every module. A module is named by its package. */
class ArchitectureTest {
    private static final JavaClasses CLASSES = importMainClasses();

    /** The other modules that each may use. {@code app} assembles them all. */
    private static final Map<String, String> ALLOWED_DEPENDENCIES = Map.ofEntries(
            Map.entry("schemas", "schemas"),
            Map.entry("client", "schemas"),
            Map.entry("platform", "schemas"),
            Map.entry("web", "schemas|platform"),
            Map.entry("ingest", "schemas|platform|web"),
            Map.entry("processor", "schemas|platform|web"),
            Map.entry("query", "schemas|platform|web"),
            Map.entry("sync", "schemas|platform|web|ingest|query"),
            Map.entry("formats", "schemas"),
            Map.entry("files", "schemas|platform|web|ingest|query|formats"),
            Map.entry("jobs", "schemas|platform|web|ingest|query|sync|formats"),
            Map.entry("ldp", "schemas|platform|web|ingest|query|sync|formats"),
            Map.entry("annotations", "schemas|platform|web|ingest|query|sync|formats"),
            Map.entry("admin", "schemas|platform|web|ingest|query|sync|formats|jobs"),
            Map.entry("console", "schemas|platform|web|ingest|query|sync|formats"),
            Map.entry("benchmarks", "schemas"));

    private static final Set<String> MODULES = ALLOWED_DEPENDENCIES.keySet();
    private static final Set<String> PLAIN_JAVA_MODULES = Set.of("schemas", "client", "formats", "benchmarks");

    /** Users compile against these, so their names cannot change. */
    private static final DescribedPredicate<JavaClass> PUBLIC_API =
            JavaClass.Predicates.resideInAnyPackage("dev.millrace.schemas..", "dev.millrace.client..");

    @Test
    void everyModuleHasItsDependenciesListed() {
        assertThat(CLASSES.stream().map(ArchitectureTest::moduleOf).distinct())
                .filteredOn(module -> !module.equals("app"))
                .isSubsetOf(MODULES);
    }

    @ParameterizedTest
    @FieldSource("MODULES")
    void aModuleUsesOnlyTheModulesThatItMay(String module) {
        noClasses()
                .that()
                .resideInAPackage("dev.millrace." + module + "..")
                .should()
                .dependOnClassesThat()
                .haveNameMatching("dev\\.millrace\\.(?!(" + module + "|" + ALLOWED_DEPENDENCIES.get(module) + ")\\.).*")
                // A build with "-pl acceptance -am" does not compile the benchmarks.
                .allowEmptyShould(module.equals("benchmarks"))
                .check(CLASSES);
    }

    @ParameterizedTest(name = "{0} does not know {1}")
    @CsvSource({
        "platform, routes, org.springframework.web.reactive.function.server org.springframework.web.server"
                + " org.springframework.http.server reactor.netty.http.server",
        "platform, tokens, org.springframework.security com.nimbusds",
        "platform, RDF, org.apache.jena com.apicatalog",
        "web, RDF or indexes, org.apache.jena org.apache.lucene org.rocksdb",
        "processor, RDF, org.apache.jena com.apicatalog",
        "formats, HTTP, org.springframework reactor io.netty java.net.http",
        "formats, the command line, picocli",
        "client, frameworks, org.springframework org.apache.kafka reactor"
    })
    void aModuleAvoidsTheLibrariesOfOtherLayers(String module, String concern, String libraries) {
        noClasses()
                .that()
                .resideInAPackage("dev.millrace." + module + "..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        Stream.of(libraries.split(" ")).map(name -> name + "..").toArray(String[]::new))
                .because(module + " must not know " + concern)
                .check(CLASSES);
    }

    /** Breaking the cycle in {@code schemas} would move a public class. */
    @Test
    void packagesFormNoCycle() {
        slices().matching("dev.millrace.(**)")
                .should()
                .beFreeOfCycles()
                .ignoreDependency(
                        JavaClass.Predicates.resideInAPackage("dev.millrace.schemas.."),
                        DescribedPredicate.alwaysTrue())
                .check(CLASSES);
    }

    @Test
    void theModelAndTheWritersCoreUseNoFrameworkNoFileAndNoNetwork() {
        noClasses()
                .that()
                .resideInAnyPackage("dev.millrace.schemas..", "dev.millrace.ingest.core..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "org.springframework..",
                        "org.apache.kafka..",
                        "reactor..",
                        "org.rocksdb..",
                        "java.nio.file..",
                        "java.net..",
                        "dev.millrace.platform..",
                        "dev.millrace.web..")
                .check(CLASSES);
    }

    @Test
    void theWritersCoreDoesNotReadTheSystemClock() {
        noClasses()
                .that()
                .resideInAPackage("dev.millrace.ingest.core..")
                .should()
                .callMethod(Instant.class, "now")
                .orShould()
                .callMethod(System.class, "currentTimeMillis")
                .check(CLASSES);
    }

    @Test
    void onlyTheWriterProducesRecordsAndOnlyTheProcessorRunsStreams() {
        noClasses()
                .that()
                .resideOutsideOfPackages(
                        "dev.millrace.ingest.writer..",
                        "dev.millrace.platform.log..",
                        "dev.millrace.processor",
                        "dev.millrace.benchmarks..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.apache.kafka.clients.producer..", "org.apache.kafka.streams..")
                .check(CLASSES);
    }

    @ParameterizedTest
    @FieldSource("MODULES")
    void aModuleDeclaresItsBeansInOneConfiguration(String module) {
        assertThat(CLASSES.stream()
                        .filter(type -> moduleOf(type).equals(module) && type.isTopLevelClass())
                        .filter(type -> type.isMetaAnnotatedWith(Configuration.class))
                        .map(JavaClass::getName))
                .hasSize(PLAIN_JAVA_MODULES.contains(module) ? 0 : 1);
    }

    @Test
    void noBeanIsFoundByScanning() {
        noClasses()
                .should()
                .beMetaAnnotatedWith(ComponentScan.class)
                .orShould()
                .dependOnClassesThat()
                .resideInAPackage("org.springframework.stereotype")
                .check(CLASSES);
    }

    @Test
    void topLevelClassNamesAreUnique() {
        Map<String, List<String>> byName = CLASSES.stream()
                .filter(type -> type.isTopLevelClass() && !type.getSimpleName().equals("package-info"))
                .collect(groupingBy(JavaClass::getSimpleName, mapping(JavaClass::getName, toList())));
        assertThat(byName.values()).filteredOn(names -> names.size() > 1).isEmpty();
    }

    @Test
    void constantsUseConventionalNames() {
        noFields()
                .that()
                .areDeclaredInClassesThat(DescribedPredicate.not(PUBLIC_API))
                .or()
                .areNotPublic()
                .should()
                .haveNameMatching("(MOST|LONGEST|LARGEST|BETWEEN)_.*")
                .because("people search for MAX_, _TIMEOUT and _INTERVAL")
                .check(CLASSES);
    }

    @Test
    void exceptionsAreNamedAsSuch() {
        classes()
                .that(DescribedPredicate.not(PUBLIC_API))
                .and()
                .areAssignableTo(Exception.class)
                .should()
                .haveSimpleNameEndingWith("Exception")
                .check(CLASSES);
    }

    private static String moduleOf(JavaClass type) {
        return type.getPackageName().split("\\.")[2];
    }

    /** Reads the build directories, since the class path has {@code app} as an executable jar with nested classes. */
    private static JavaClasses importMainClasses() {
        try (Stream<Path> directories = Files.walk(Path.of(System.getProperty("millrace.root")), 2)) {
            return new ClassFileImporter()
                    .importPaths(directories
                            .filter(module -> !module.endsWith("ldp-suite"))
                            .map(module -> module.resolve("target/classes"))
                            .filter(Files::isDirectory)
                            .toList());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
