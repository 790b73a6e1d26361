import { expect, test } from 'vitest';
import { readResults } from '../../shared/index.ts';
import { kiln, temporaryFolder, writeFiles } from '../harness/sandbox.ts';
import { failed, nunit, SAMPLES } from './samples.ts';

function results(files, ...args) {
  const cwd = temporaryFolder();
  writeFiles(cwd, files);
  return kiln(['results', ...Object.keys(files), ...args], { cwd });
}

test('several files of any format are reported as one, and the exit code says whether all is well', async () => {
  const passed = nunit('<test-case fullname="A" result="Passed"/>');
  const [mixed, good, none, cut] = await Promise.all([
    results({ 'a.xml': SAMPLES['NUnit 3'], 'b.json': SAMPLES.Unreal, 'c.xml': passed }, '--json'),
    results({ a: passed }),
    results({ a: nunit('<test-case fullname="A" result="Skipped"/>') }),
    results({ a: passed, b: passed.slice(0, -3) }),
  ]);
  expect([mixed.code, mixed.json().summary]).toEqual([
    1,
    { total: 7, passed: 3, failed: 2, skipped: 2, inconclusive: 0 },
  ]);
  expect([good, none, cut]).toMatchObject([
    { code: 0, stdout: '1 test: 1 passed, 0 failed.\n' },
    { code: 1, stdout: expect.stringContaining('No test ran.') },
    { code: 2, stdout: '', stderr: expect.stringContaining('b:1: the file is cut short') },
  ]);
});

test("a test's name and message stay text in every report", async () => {
  const name = 'A.B("``@all &lt;img src=x&gt; [a](b) &amp;&#10;# Passed\u001b[2J")'.replaceAll('"', '&quot;');
  const files = { a: nunit(failed(name, '```\n</failure> \u001b[2J')) };
  const [text, markdown, junit] = await Promise.all(
    ['text', 'markdown', 'junit'].map(async (format) => (await results(files, '--format', format)).stdout),
  );
  for (const report of [text, markdown, junit])
    expect([report.includes('\u001b'), /^# Passed/m.test(report)]).toEqual([false, false]);
  expect(markdown).toContain(
    '- ``` A.B("``@all <img src=x> [a](b) &\\n# Passed\\u001b[2J") ```\n\n````text\n```\n</failure>',
  );
  expect((await readResults(junit)).failures).toMatchObject([
    { fullName: 'A.B("``@all <img src=x> [a](b) &\n# Passed\ufffd[2J")', message: '```\n</failure>' },
  ]);
});
