/** One run in each format: a test that passed, one that failed at Source/Hero.x:12, and one that was skipped. */
export const SAMPLES = {
  'NUnit 3': `<?xml version="1.0" encoding="utf-8"?>
<test-run result="Passed" total="9" failed="0" duration="0,5">
  <test-suite type="TestFixture" fullname="Héros" result="Passed">
    <test-case fullname="Héros.Runs" result="Passed" duration="1,5"><output><![CDATA[\u001b[31m\u0000Hi &#x1B;]]></output></test-case>
    <test-case fullname="Héros.Jumps" result="Failed">
      <failure><message>  Expected: 2
  But was:  1&#x7;</message><stack-trace>at Héros.Jumps () [0x00000] in /github/workspace/Source/Hero.x:12</stack-trace></failure>
    </test-case>
    <test-case fullname="Héros.Swims" result="Skipped" label="Ignored"><reason><message>Later</message></reason></test-case>
  </test-suite>
</test-run>
`,
  'NUnit 2': `<test-results total="1" failures="0">
  <test-suite type="TestFixture" name="Héros" result="Failure"><results>
    <test-case name="Héros.Runs" executed="True" result="Success" time="1.5" />
    <test-case name="Héros.Jumps" executed="True" success="False">
      <failure><message>Expected: 2</message><stack-trace>at Héros.Jumps() in D:\\a\\game\\game\\Source\\Hero.x:line 12</stack-trace></failure>
    </test-case>
    <test-case name="Héros.Swims" executed="False" result="Ignored" />
  </results></test-suite>
</test-results>
`,
  JUnit: `<testsuites tests="0"><testsuite name="Héros">
  <testcase name="Runs" time="1.5" />
  <testcase classname="Héros" name="Héros.Jumps" file="Source/Hero.x" line="12"><failure message="Expected: 2" /></testcase>
  <testcase classname="Héros" name="Swims"><skipped /></testcase>
</testsuite></testsuites>
`,
  TRX: `<TestRun xmlns="http://microsoft.com/schemas/VisualStudio/TeamTest/2010"><Results>
  <UnitTestResult testName="Héros.Runs" outcome="Passed" duration="00:00:01.5000000" />
  <UnitTestResult testName="Héros.Jumps" outcome="Failed"><Output><ErrorInfo><Message>Expected: 2</Message>
    <StackTrace>   bei Héros.Jumps() in C:\\Users\\ci\\game\\Source\\Hero.x:Zeile 12.</StackTrace></ErrorInfo></Output></UnitTestResult>
  <UnitTestResult testName="Héros.Swims" outcome="NotExecuted" />
</Results><ResultSummary outcome="Failed" /></TestRun>
`,
  Unreal: `{ "devices": [{ "name": "tests" }], "succeeded": 9, "failed": 0,
  "tests": [
    { "fullTestPath": "Héros.Runs", "state": "Success", "duration": 1.5, "entries": [{ "event": { "type": "Info", "message": "} ] \\" \\\\" } }] },
    { "fullTestPath": "Héros.Jumps", "state": "Fail",
      "entries": [{ "event": { "type": "Error", "message": "Expected: 2" }, "filename": "D:\\\\Game\\\\Source\\\\Hero.x", "lineNumber": 12 }] },
    { "fullTestPath": "Héros.Swims", "state": "Skipped" }
  ]
}
`,
};

export const nunit = (body) =>
  `<test-run result="Passed"><test-suite fullname="Game" result="Passed">${body}</test-suite></test-run>`;
export const failed = (name, message, stack = '') =>
  `<test-case fullname="${name}" result="Failed"><failure><message><![CDATA[${message}]]></message><stack-trace><![CDATA[${stack}]]></stack-trace></failure></test-case>`;
