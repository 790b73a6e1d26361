import { createReadStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readResults } from '../../shared/index.ts';
import { placeIn } from '../../shared/results/place.ts';
import { temporaryFolder, writeFiles } from '../harness/sandbox.ts';
import { failed, nunit, SAMPLES } from './samples.ts';

const FORMS = {
  'a mark and CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'big-endian UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'a legacy code page': (text) => Buffer.from(text, 'latin1'),
  'UTF-8 that claims to be UTF-16': (text) => Buffer.from(text.replace('utf-8', 'utf-16')),
  'empty lines in front': (text) => Buffer.from(`\n\n${text}`),
};
const inPieces = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );

describe.each(Object.entries(SAMPLES))('%s', (_, text) => {
  test('is counted by its cases, whatever its totals say', async () => {
    expect(await readResults(text)).toMatchObject({
      summary: { total: 3, passed: 1, failed: 1, skipped: 1, inconclusive: 0 },
      durationMs: 1500,
      failures: [
        {
          fullName: 'Héros.Jumps',
          message: expect.stringMatching(/^Expected: 2/),
          file: 'Source/Hero.x',
          line: 12,
          kind: 'value-mismatch',
        },
      ],
    });
  });

  test('reads the same however it is saved, and wherever a stream cuts it', async () => {
    const clean = await readResults(text);
    for (const [form, save] of Object.entries({ ...FORMS, plain: Buffer.from }))
      for (const size of [1, 7, 10_000])
        expect(await readResults(inPieces(save(text), size)), `${form}, ${size}`).toEqual(clean);
  });

  test('is refused wherever it is cut short, with the file and a line', async () => {
    for (let length = 0; length < text.trimEnd().length; length += 3)
      await expect(readResults(text.slice(0, length), { name: 'a' }), String(length)).rejects.toThrow(/^a:\d+: /);
  });
});

test.each([
  ['<html><body/></html>', 'a:1: <html> does not start results'],
  ['{"version": 1}', 'has no "tests"'],
  ['{"tests": [\n\n{"state": "Success"}]}', 'a:3: this is not a test'],
  ['3 tests passed', 'these are not test results'],
  ['<test-run>\n<test-case fullname="a" fullname="b"/></test-run>', 'a:2: this is not XML: duplicate attribute'],
  [`<test-run>${'<a>'.repeat(2000)}`, 'deeper than the limit'],
])('other text is refused (%#)', async (text, message) => {
  await expect(readResults(text, { name: 'a' })).rejects.toThrow(message);
});

test('a code page that the file declares is followed', async () => {
  const text = `<?xml version="1.0" encoding="windows-1251"?>${nunit(failed('\xc8\xe3\xf0\xe0', ''))}`;
  expect((await readResults(Buffer.from(text, 'latin1'))).failures[0].fullName).toBe('Игра');
});

test('no entity is expanded, from outside or from within', async () => {
  const folder = temporaryFolder();
  writeFiles(folder, { secret: 'hunter2' });
  const entities = `<!DOCTYPE a [<!ENTITY out SYSTEM "file://${folder}/secret"><!ENTITY in "ha"><!ENTITY more "&in;&in;">]>`;
  const { failures } = await readResults(
    entities + nunit('<test-case fullname="a" result="Failed"><message>&out;&more;</message></test-case>'),
  );
  expect(failures[0].message).toBe('&out;&more;');
});

test.each([
  [
    'in NUnit, whose tests were skipped',
    '<test-suite fullname="Game" result="Failed" site="SetUp"><failure><message>No server</message></failure><test-case fullname="Game.A" result="Skipped"/></test-suite>',
  ],
  [
    'in NUnit, whose tests passed',
    '<test-run><test-suite result="Failed" site="Child"><test-suite fullname="Game" result="Failed" site="TearDown"><message>No server</message><test-case result="Passed"/></test-suite></test-suite></test-run>',
  ],
  ['in JUnit', '<testsuite name="Game"><error message="No server"/><testcase name="A"/></testsuite>'],
])('a failure of a whole suite %s is one failure', async (_, text) => {
  expect((await readResults(text)).failures).toMatchObject([
    { fullName: 'Game', kind: 'set-up', message: 'No server' },
  ]);
});

test.each([
  ['a result that is not known', nunit('<test-case fullname="A" result="Cancelled"/>')],
  ['a test that Unreal never finished', '{"tests": [{"fullTestPath": "A", "state": "InProcess"}]}'],
  [
    'a host that crashed under dotnet test',
    '<TestRun><UnitTestResult outcome="Passed"/><ResultSummary outcome="Failed"><Text>Crashed</Text></ResultSummary></TestRun>',
  ],
])('%s is a failure', async (_, text) => {
  expect((await readResults(text)).summary.failed).toBe(1);
});

test.each([
  ['  Expected: not null\n  But was:  null', 'value-mismatch'],
  ['System.NullReferenceException : Object reference not set to an instance of an object', 'null'],
  ['Timeout value of 180000 ms was exceeded.', 'timeout'],
  ['SetUp : System.NullReferenceException : no', 'set-up'],
  ["UnityEngine.MissingReferenceException : The object of type 'Transform' has been destroyed", 'destroyed-object'],
  ['UnityEngine.UnityException : get_transform can only be called from the main thread.', 'wrong-thread'],
  ["Unhandled log message: '[Error] No mixer'. Use UnityEngine.TestTools.LogAssert.Expect", 'unexpected-log'],
  ['System.DivideByZeroException : no', 'other'],
])('the failure %j is of the kind %s', async (message, kind) => {
  expect((await readResults(nunit(failed('A', message)))).failures[0].kind).toBe(kind);
});

test.each([
  ['at A.B () [0x00001] in /home/ci/My Game (2)/client/Assets/A b.cs:21 ', 'client/Assets/A b.cs', 21],
  ['at A.B () [0x00001] in C:\\Users\\ci\\client\\Assets\\A b.cs:4\r\n', 'client/Assets/A b.cs', 4],
  [
    'at X.Y () [0x0] in <a1b2>:0\nat Z.Z () [0x0] in ./Library/PackageCache/p/Z.cs:5\nat A.B () [0x0] in ./Assets/A b.cs:6',
    'client/Assets/A b.cs',
    6,
  ],
  ['UnityEngine.Debug:LogError (object)\nA:B () (at Assets/A b.cs:7)', 'client/Assets/A b.cs', 7],
  [
    'at Lib.Call() in /build/lib/Lib.cs:line 2\nat A.B() in /elsewhere/client/Assets/A b.cs:line 8',
    'client/Assets/A b.cs',
    8,
  ],
  ['FAILED: res://test/a_test.gd:9', 'client/test/a_test.gd', 9],
])('the stack %j points into the repository', (stack, file, line) => {
  expect(placeIn(stack, { folder: 'client', has: (path) => path === 'client/Assets/A b.cs' })).toEqual({ file, line });
});

test('failures with one cause are grouped, and two assertions that only read alike are not', async () => {
  const at = (line) => `at A.B () [0x0] in /github/workspace/A.cs:${line}`;
  const [NULL, FALSE] = ['NullReferenceException : no', 'Expected: True\nBut was: False'];
  const cases = [
    failed('a', FALSE, at(1)),
    failed('b', FALSE, at(2)),
    ...['c', 'd', 'e'].map((name, line) => failed(name, NULL, `${at(50)}\n${at(line + 3)}`)),
  ];
  expect((await readResults(nunit(cases.join('')))).groups.map(({ tests }) => tests.join(''))).toEqual([
    'cde',
    'a',
    'b',
  ]);
});

test('an exception that a passing test logged is listed, once', async () => {
  const logs = (name) =>
    `<test-case fullname="${name}" result="Passed"><output>Loading\nSystem.IO.IOException: Locked\nNo ExceptionHandler set</output></test-case>`;
  expect((await readResults(nunit(logs('A') + logs('B')))).exceptions).toEqual([
    { fullName: 'A', text: 'System.IO.IOException: Locked' },
  ]);
});

test.each([
  [
    'a tear-down that fails after a test did',
    nunit(`<test-suite fullname="F" result="Failed" site="TearDown">${failed('F.A', 'no')}</test-suite>`),
    { failed: 2 },
  ],
  [
    'a host that crashes after a test failed',
    SAMPLES.TRX.replace(
      '"Failed" /></TestRun>',
      '"Failed"><Text>The active test run was aborted.</Text></ResultSummary></TestRun>',
    ),
    { failed: 2 },
  ],
  [
    'a test that asserts nothing',
    '<testsuite><testcase name="a" status="no asserts"/></testsuite>',
    { inconclusive: 1 },
  ],
  [
    'a test that is still to do',
    '<testsuite><testcase name="a"><skipped type="todo"/><failure/></testcase></testsuite>',
    { skipped: 1 },
  ],
])('%s is counted as what it is', async (_, text, summary) => {
  expect(await readResults(text)).toMatchObject({ summary });
});

test("Node's tests go by their suites, and Python's stack is read from its end", async () => {
  const stack = 'test_a.py:4: in test_a\nhelper.py:9: in check';
  const text = `<testsuites><testsuite name="A"><testcase name="b" classname="test"><failure>${stack}</failure></testcase></testsuite></testsuites>`;
  expect((await readResults(text)).failures).toMatchObject([{ fullName: 'A.b', file: 'helper.py', line: 9 }]);
});

test('colours, hard spaces, a stray byte and a duration that is no number change nothing', async () => {
  const text = nunit(failed('A', '\u001b[31mÉpée cassée@\u001b[0m', 'at A.B ()\u00a0in\u00a0/github/workspace/A.cs:3'));
  const { failures } = await readResults(Buffer.from(text).map((byte) => (byte === 64 ? 0xe2 : byte)));
  expect(failures).toMatchObject([{ message: 'Épée cassée\ufffd', file: 'A.cs', line: 3 }]);
  expect((await readResults(SAMPLES.Unreal.replace('1.5', '-nan(ind)'))).summary.passed).toBe(1);
});

const corpus = process.env.KILN_CORPUS;

test.runIf(corpus)('each real file in KILN_CORPUS gives its totals and its failed tests', async () => {
  const labels = Object.entries(JSON.parse(readFileSync(join(corpus, 'expected.json'), 'utf8')));
  for (const [name, { about: _, failedTests, ...totals }] of labels.filter(([each]) => each.startsWith('nunit/'))) {
    const { summary, failures } = await readResults(createReadStream(join(corpus, name)));
    expect([summary, failures.map(({ fullName }) => fullName).sort()], name).toEqual([totals, failedTests.toSorted()]);
  }
});
