import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { pullRequestPayload } from '../harness/github.ts';
import { oneJob, run } from '../harness/pipelines.ts';
import { repository } from '../harness/sandbox.ts';
import { serve } from '../harness/serve.ts';
import { installUnity, projectFiles } from '../unity/studio.ts';
import { edit } from './example.ts';

test('shards are balanced by earlier durations and reported as one, with new failures told from old ones', async () => {
  const tests = [
    edit('A.Slow', { seconds: 60 }),
    edit('B.Old', { outcomes: ['Failed'] }),
    edit('C.New', { outcomes: ['Passed', 'Failed'], line: 9 }),
    edit('D.Fine'),
  ];
  const unity = installUnity({ isLicensed: true, tests });
  const repo = repository({ ...projectFiles(), ...oneJob({ test: {} }, { shards: 2, cache: false }) });
  const farm = await serve(repo, { env: unity.env });
  const shares = (from) =>
    unity
      .calls('test')
      .slice(from)
      .map(({ names }) => names.join())
      .sort();

  const [first] = (await farm.ended(await farm.push())).tests;
  expect([shares(0), first.summary.total, first.failures[0].onBase]).toEqual([
    ['A.Slow,C.New', 'B.Old,D.Fine'],
    4,
    undefined,
  ]);

  const { build } = await farm.deliver('pull_request', pullRequestPayload({ commit: repo.head() }));
  const {
    jobs,
    tests: [second],
  } = await farm.ended(build);
  expect([jobs.map(({ name }) => name), shares(2)]).toEqual([
    ['game 1/2', 'game 2/2'],
    ['A.Slow', 'B.Old,C.New,D.Fine'],
  ]);
  expect(second).toMatchObject({
    name: 'game',
    missing: 0,
    failures: [
      { fullName: 'C.New', onBase: 'passing' },
      { fullName: 'B.Old', onBase: 'failing' },
    ],
  });
  expect((await farm.kiln(['show', build])).stdout).toMatch(
    /already failing on the base branch.*Tests of game: 4 tests: 2 passed, 2 failed\./s,
  );

  // The pull request has changed nothing of what main is compared with.
  const [third] = (await farm.ended(await farm.push())).tests;
  expect(third.failures.map(({ onBase }) => onBase)).toEqual(['passing', 'failing']);
});

test('a run step is judged by the results that it writes, in each cell of a matrix', async () => {
  const junit = (body) => `<testsuite name="Mod"><testcase name="Loads">${body}</testcase></testsuite>`;
  const scripts = {
    passes: 'cp good out/a.xml',
    lies: 'cp bad out/a.xml',
    stale: 'true',
    cut: 'head -c 40 good > out/a.xml',
    stops: 'cp good out/a.xml; exit 5',
    quarantined: 'sed s/Mod/Old/ bad > out/a.xml; exit 1',
    crashes: 'sed s/Mod/Old/ bad > out/a.xml; kill -SEGV $$',
    forgets: 'cp good out/b.xml',
  };
  const step = {
    run: `\${{ matrix.script }}`,
    name: 'dotnet',
    results: { files: ['out/*.xml', 'out/a.xml'], quarantine: 'Old' },
  };
  const matrix = { script: Object.values(scripts) };
  const files = {
    good: junit(''),
    bad: junit('<failure message="boom">at M() in C:\\ci\\src\\Mod.cs:line 3</failure>'),
    'src/Mod.cs': '',
    'out/old.xml': junit(''),
  };
  const { build, out } = await run({ ...files, ...oneJob(step, { matrix }) });
  expect(build.jobs.map(({ failure }) => failure)).toMatchObject([
    undefined,
    { layer: 'test', file: 'src/Mod.cs', line: 3 },
    { message: 'The step "dotnet" wrote no results at out/*.xml, out/a.xml.' },
    { message: expect.stringMatching(/^out\/a.xml:1: the file is cut short/) },
    { layer: 'step', message: expect.stringContaining('exited with code 5') },
    undefined,
    { layer: 'step', message: expect.stringContaining('SIGSEGV') },
    { message: 'The step "dotnet" wrote no results at out/a.xml.' },
  ]);
  expect(readFileSync(join(out, '../..', build.artifacts[1].folder, 'test-results/results.md'), 'utf8')).toContain(
    '` Mod.Loads `',
  );
});
