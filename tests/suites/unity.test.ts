import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readResults } from '../../shared/index.ts';
import { TYPO } from '../diagnosis/logs.ts';
import { oneJob } from '../harness/pipelines.ts';
import { repository } from '../harness/sandbox.ts';
import { buildStep } from '../harness/workshop.ts';
import { installUnity, projectFiles, WITH_SERIAL } from '../unity/studio.ts';
import { edit, play, SELECTED, SUITE, TESTS } from './example.ts';

const FAILS = { outcomes: ['Failed'] };

async function testGame({
  step = {},
  suite,
  files,
  secrets,
  build,
  tests = [edit('Game.Jump.Rises')],
  ...scripts
} = {}) {
  const unity = installUnity({ isLicensed: !secrets, tests, ...scripts });
  const repo = repository({
    ...projectFiles(),
    ...oneJob({ test: { suite: suite && 'pr.yml', ...step } }),
    'pr.yml': suite ?? '',
    ...files,
  });
  const result = await buildStep(repo, { env: unity.env, secrets, build });
  return { ...result, unity, repo, ran: unity.calls().flatMap(({ names }) => (names?.length ? [names] : [])) };
}

test("the manual's example suite runs exactly its tests, on one seat and one listing, and leaves its reports", async () => {
  const { failure, ran, unity, repo, output } = await testGame({ suite: SUITE, tests: TESTS, secrets: WITH_SERIAL });
  expect([failure, ran.flat(), repo.git('status', '--short')]).toEqual([undefined, Object.values(SELECTED).flat(), '']);
  expect(unity.kinds()).toEqual(['activate', 'list', 'test', 'test', 'test', 'test', 'return']);
  const report = (name) => readFileSync(join(output, 'test-results', name), 'utf8');
  expect([
    (await readResults(report('junit.xml'))).summary.passed,
    JSON.parse(report('results.json')).summary.passed,
  ]).toEqual([6, 6]);
  expect(report('results.md')).toBe('**6 tests: 6 passed, 0 failed.**\n');
});

test('with no suite both modes run, with no listing, and a failure is the verdict at its line, without secrets', async () => {
  const tests = [
    edit('A.Passes'),
    play('B.Fails', { ...FAILS, line: 21, message: `Expected: ${WITH_SERIAL.UNITY_PASSWORD}` }),
  ];
  const { failure, unity } = await testGame({ tests, secrets: WITH_SERIAL });
  expect(unity.kinds()).toEqual(['activate', 'test', 'test', 'return']);
  expect(failure).toEqual({
    layer: 'test',
    file: 'Assets/Player.cs',
    line: 21,
    message: '2 tests: 1 passed, 1 failed.\nFAILED B.Fails\n  Assets/Player.cs:21 (value-mismatch)\n    Expected: ***',
  });
});

test('a run whose need failed is left out and said, and one that needs nothing goes on', async () => {
  const suite =
    'runs: [{ name: a, editMode: true }, { name: b, needs: a, editMode: true }, { name: c, playMode: true }]';
  const { ran, warnings } = await testGame({ suite, tests: [edit('A.Fails', FAILS), play('C.Passes')] });
  expect([ran, warnings]).toEqual([
    [['A.Fails'], ['C.Passes']],
    ['The run "b" was left out: it needs "a", which did not pass.'],
  ]);
});

test.each([
  [{ trigger: { event: 'pullRequest', number: 1, head: 'fix', base: 'main' } }, 'quick'],
  [{ ref: 'refs/tags/v1' }, 'long'],
  [{ trigger: { event: 'manual' } }, 'usual'],
])('the event %j selects the suite %s', async (build, name) => {
  const files = Object.fromEntries(
    ['quick', 'long', 'usual'].map((each) => [each, `runs: [{ name: ${each}, editMode: true }]`]),
  );
  const { phases } = await testGame({
    step: { suite: { pullRequest: 'quick', release: 'long', push: 'usual' } },
    files,
    build,
  });
  expect(phases).toContain(name);
});

describe('a step never passes', () => {
  test.each([
    ['with no test', { tests: [] }, 'No test ran in "all"'],
    ['with a filter that matches nothing', { step: { filter: { names: { regex: 'Nothing' } } } }, 'No test ran'],
    ['with every test ignored', { tests: [edit('A.B', { outcomes: ['Skipped'] })] }, 'No test ran'],
    [
      'with no result file and exit code 0',
      { runs: [{ writes: false, code: 0 }], step: { allowEmpty: true } },
      'wrote no results',
    ],
    ['with a file that is cut short', { runs: [{ cutsShort: true }] }, 'cut short'],
    [
      'with code that does not compile',
      { runs: [{ writes: false, log: [TYPO, 'Scripts have compiler errors.'], code: 3 }] },
      'Player.cs:12: error CS0103',
    ],
    ['with exit code 2 and no failure in the file', { runs: [{ code: 2 }] }, 'the results show none'],
    ['with exit code 3 beside good results', { runs: [{ code: 3 }] }, 'exited with code 3'],
    ['with a failure in the file and exit code 0', { tests: [edit('A.B', FAILS)], runs: [{ code: 0 }] }, '1 failed'],
    [
      'with a listed test that did not run',
      { tests: [edit('A.B'), edit('A.C', { isElusive: true })], step: { filter: { names: { regex: 'A' } } } },
      'did not run it',
    ],
    [
      'with no list',
      { lists: [{ code: 0 }], step: { filter: { names: { regex: 'A' } } } },
      'without listing its tests',
    ],
    [
      "past a run's timeout",
      { suite: 'runs:\n  - { name: a, timeout: 0.5 }', runs: [{ writes: false, hangs: true }] },
      'pr.yml:2: the run "a" ran past its timeout of 0.5s',
    ],
  ])('%s', async (_, options, message) => {
    expect((await testGame(options)).failure.message).toContain(message);
  });
});

test('what ran before a crash is reported, and does not look like all of it', async () => {
  const { failure, output } = await testGame({ runs: [{}, { writes: false, code: 1 }] });
  const { summary, failures } = await readResults(readFileSync(join(output, 'test-results/junit.xml')));
  expect([failure.layer, summary.passed, failures[0].fullName]).toEqual([
    'engine',
    1,
    expect.stringContaining('The rest of "all"'),
  ]);
});

test('an assembly of which nothing was selected is told of', async () => {
  const { warnings } = await testGame({
    tests: [edit('A.B', { assembly: 'Game' })],
    step: { assemblies: 'game, Plya' },
  });
  expect(warnings).toEqual(['No test of the assembly Plya was selected. Check its name.']);
});

test('no test at all passes where that is allowed', async () => {
  expect((await testGame({ tests: [], step: { allowEmpty: true } })).failure).toBeUndefined();
});

test('what is inconclusive, what was logged and a crash after the results are told of, and fail nothing', async () => {
  const runs = [{ log: ['NullReferenceException: in OnDisable'] }, { log: ['Caught fatal signal'], signal: 'SIGSEGV' }];
  const { failure, warnings, report } = await testGame({
    tests: [edit('A.B'), edit('A.C', { outcomes: ['Inconclusive'] })],
    runs,
  });
  expect([failure, report.exceptions]).toEqual([undefined, [{ text: 'NullReferenceException: in OnDisable' }]]);
  expect(warnings).toEqual(['Unity crashed after it had written the results.', 'Inconclusive: A.C.']);
});

test('only the failed tests run again, one that then passes is flaky, and one in quarantine does not block', async () => {
  const tests = [
    edit('A.Good'),
    edit('A.Flaky(1)', { outcomes: ['Failed', 'Failed', 'Passed'] }),
    edit('Old.Broken', FAILS),
  ];
  const { failure, ran, report, warnings, output } = await testGame({ tests, step: { retries: 2, quarantine: 'Old' } });
  expect([failure, ran.slice(1), warnings]).toEqual([
    undefined,
    Array(2).fill(['A.Flaky(1)', 'Old.Broken']),
    ['Flaky: A.Flaky(1).', 'Failing in quarantine: Old.Broken.'],
  ]);
  expect(await readResults(readFileSync(join(output, 'test-results/junit.xml')))).toMatchObject({
    failures: [{ isQuarantined: true }],
    flaky: [{ message: report.flaky[0].message, line: 7 }],
  });
  expect(report).toMatchObject({
    summary: { total: 3, passed: 2, failed: 1 },
    flaky: [{ fullName: 'A.Flaky(1)', kind: 'value-mismatch' }],
  });
  expect((await testGame({ tests, step: { retries: 1, quarantine: 'Old' } })).failure.message).toContain(
    'FAILED A.Flaky(1)',
  );
});

test('a built client is a test player, which is built with the selection and then run', async () => {
  const suite =
    'runs: [{ name: client, builtClient: true, builtClientPath: ./Builds/Linux, filters: { Scope: End To End } }]';
  const { failure, unity, ran, repo } = await testGame({
    suite,
    tests: [...TESTS, play('C.Fails', { ...FAILS, categories: ['Scope=End To End'] })],
  });
  expect([unity.kinds(), ran[0].length, failure.message, repo.git('status', '--short')]).toEqual([
    ['build player', 'player'],
    3,
    expect.stringContaining('FAILED C.Fails'),
    '',
  ]);
});

test('coverage is measured over all runs, and its figure reported', async () => {
  const { report, log, unity } = await testGame({ step: { coverage: 'assemblyFilters:+Game' } });
  expect([report.coverage, log]).toEqual([66.6, expect.stringContaining('66.6% of lines are covered.')]);
  expect(unity.calls('test')[1].args).toContain('generateAdditionalMetrics;dontClear;assemblyFilters:+Game');
});
