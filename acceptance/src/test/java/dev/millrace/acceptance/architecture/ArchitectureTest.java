package dev.millrace.acceptance.architecture;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.millrace.acceptance.harness.JarProcess;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
    private static final Path ROOT = JarProcess.PATH.getParent().getParent().getParent();
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .importPaths(Arrays.stream(ROOT.toFile().listFiles())
                    .map(module -> module.toPath().resolve("target/classes"))
                    .filter(Files::isDirectory)
                    .toList());

    /** Each module's package, and those of the modules that it may use. */
    @ParameterizedTest
    @CsvSource({
        "schemas, schemas",
        "platform, schemas",
        "ingest, schemas|platform",
        "processor, schemas|platform",
        "query, schemas|platform",
        "sync, schemas|platform|ingest|query",
        "ldp, schemas|platform|ingest|query",
        "annotations, schemas|platform|ingest|query",
        "admin, schemas|platform|ingest",
        "client, schemas"
    })
    void aModuleUsesOnlyThoseBelowIt(String module, String allowed) {
        noClasses()
                .that()
                .resideInAPackage("dev.millrace." + module + "..")
                .should()
                .dependOnClassesThat()
                .haveNameMatching("dev\\.millrace\\.(?!(" + module + "|" + allowed + ")\\.).*")
                .check(CLASSES);
    }

    @Test
    void modulesFormNoCycle() {
        slices().matching("dev.millrace.(*)..").should().beFreeOfCycles().check(CLASSES);
    }

    @Test
    void theModelAndTheWritersCoreKnowNoFrameworkNoFileAndNoNetwork() {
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
                        "dev.millrace.platform..")
                .check(CLASSES);
    }

    @Test
    void theWritersCoreIsToldTheTime() {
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
}
