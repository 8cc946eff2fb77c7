import com.caoccao.javet.swc4j.Swc4j;
import com.caoccao.javet.swc4j.enums.Swc4jMediaType;
import com.caoccao.javet.swc4j.enums.Swc4jParseMode;
import com.caoccao.javet.swc4j.enums.Swc4jSourceMapOption;
import com.caoccao.javet.swc4j.exceptions.Swc4jCoreException;
import com.caoccao.javet.swc4j.options.Swc4jTranspileOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * Turns each TypeScript file under one folder into a JavaScript module under another, with SWC and without Node. It only
 * takes the types out; {@code tsc} checks them.
 */
final class Transpile {
    private Transpile() {}

    public static void main(String[] arguments) throws IOException {
        Path sources = Path.of(arguments[0]);
        Path output = Path.of(arguments[1]);
        Swc4j swc = new Swc4j();
        for (Path source : typeScriptUnder(sources)) {
            Swc4jTranspileOptions options = new Swc4jTranspileOptions()
                    .setSpecifier(source.toUri().toURL())
                    .setMediaType(Swc4jMediaType.TypeScript)
                    .setParseMode(Swc4jParseMode.Module)
                    .setVerbatimModuleSyntax(true)
                    .setSourceMap(Swc4jSourceMapOption.None);
            Path module = output.resolve(sources.relativize(source).toString().replaceFirst("\\.ts$", ".js"));
            Files.createDirectories(module.getParent());
            try {
                Files.writeString(
                        module, swc.transpile(Files.readString(source), options).getCode());
            } catch (Swc4jCoreException e) {
                System.err.println(e.getMessage());
                System.exit(1);
            }
        }
    }

    private static List<Path> typeScriptUnder(Path folder) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            return files.filter(file -> file.toString().endsWith(".ts")).toList();
        }
    }
}
