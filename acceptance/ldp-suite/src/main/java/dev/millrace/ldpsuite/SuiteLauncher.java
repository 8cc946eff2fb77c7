package dev.millrace.ldpsuite;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.testng.ITestResult;
import org.testng.TestListenerAdapter;
import org.testng.TestNG;
import org.testng.annotations.BeforeSuite;
import org.testng.annotations.Optional;
import org.testng.annotations.Parameters;
import org.testng.xml.XmlClass;
import org.testng.xml.XmlSuite;
import org.testng.xml.XmlTest;
import org.w3.ldp.testsuite.test.MemberResourceTest;
import org.w3.ldp.testsuite.test.NonRDFSourceTest;
import org.w3.ldp.testsuite.transformer.MethodEnabler;

/**
 * Runs the suite against one container. The suite's own launcher silently skips whole classes, because three of them name
 * their set-up alike and TestNG runs only one; the subclasses here give each a name of its own.
 */
public final class SuiteLauncher {
    private SuiteLauncher() {}

    /** The tests of a member resource. */
    public static class Members extends MemberResourceTest {
        public Members() throws IOException {
            super(null);
        }

        @BeforeSuite(alwaysRun = true)
        @Parameters({"basicContainer", "directContainer", "indirectContainer"})
        public void createMember(@Optional String basic, @Optional String direct, @Optional String indirect) {
            setup(null, direct, indirect, basic, null);
        }
    }

    /** The tests of a binary. */
    public static class Binaries extends NonRDFSourceTest {
        public Binaries() throws IOException {
            super(null);
        }

        @BeforeSuite(alwaysRun = true)
        @Parameters({"basicContainer", "directContainer", "indirectContainer"})
        public void createBinary(@Optional String basic, @Optional String direct, @Optional String indirect) {
            setup(basic, direct, indirect);
        }
    }

    /**
     * Prints each test that did not pass, then the counts.
     *
     * @param arguments Basic, Direct or Indirect; the container's URL; the URL of an RDF source that claims to be a
     *     container; a folder for the suite's logs
     */
    public static void main(String[] arguments) {
        Map<String, String> parameters = new HashMap<>();
        parameters.put(arguments[0].toLowerCase(Locale.ROOT) + "Container", arguments[1]);
        parameters.put("containerAsResource", arguments[2]);
        parameters.put("output", arguments[3]);
        parameters.put("readOnlyProp", "http://purl.org/dc/terms/modified");
        XmlSuite suite = new XmlSuite();
        suite.setParameters(parameters);
        XmlTest test = new XmlTest(suite);
        test.setName(arguments[0]);
        test.setIncludedGroups(List.of("MUST", "SHOULD", "MAY", "ldpMember"));
        test.setXmlClasses(List.of(
                new XmlClass("org.w3.ldp.testsuite.test." + arguments[0] + "ContainerTest"),
                new XmlClass(Members.class),
                new XmlClass(Binaries.class)));

        TestListenerAdapter results = new TestListenerAdapter();
        TestNG testng = new TestNG(false);
        testng.setVerbose(0);
        testng.addListener(new MethodEnabler());
        testng.addListener((Object) results);
        testng.setXmlSuites(List.of(suite));
        testng.run();

        results.getConfigurationFailures().forEach(result -> print("set-up failed", result));
        results.getFailedTests().forEach(result -> print("failed", result));
        results.getSkippedTests().forEach(result -> print("skipped", result));
        System.out.println("Result: " + results.getPassedTests().size() + " passed, "
                + results.getFailedTests().size() + " failed, "
                + results.getSkippedTests().size() + " skipped");
    }

    private static void print(String outcome, ITestResult result) {
        System.out.println(outcome + ": " + result.getTestClass().getRealClass().getSimpleName() + "."
                + result.getName() + ": " + result.getThrowable());
    }
}
