package dev.millrace.app;

import static java.util.Objects.requireNonNullElse;

import picocli.CommandLine.IVersionProvider;

/** Answers {@code --version} from the jar's manifest. Classes that an IDE runs have none. */
final class ManifestVersionProvider implements IVersionProvider {
    @Override
    public String[] getVersion() {
        String version = getClass().getPackage().getImplementationVersion();
        return new String[] {"Millrace " + requireNonNullElse(version, "(development build)")};
    }
}
