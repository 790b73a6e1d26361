import { chmodSync, cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { oneJob } from '../harness/pipelines.ts';
import { repository, temporaryFolder, writeFiles } from '../harness/sandbox.ts';
import { buildStep } from '../harness/workshop.ts';
import { plan } from '../pipeline/planning.ts';

const project = (association = '5.4') => ({
  'My Game.uproject': `\ufeff{\r\n\t"EngineAssociation": "${association}",\r\n}`,
});
const PIPELINE = oneJob({ build: { target: 'Linux' } })['kiln.yml'];

async function buildGame({ build, PLAY = '', files, minor = 4 } = {}) {
  const UE_ROOT = temporaryFolder();
  const script = join(UE_ROOT, 'Engine/Build/BatchFiles/RunUAT.sh');
  writeFiles(join(UE_ROOT, 'Engine/Build'), {
    'Build.version': `{ "MajorVersion": 5, "MinorVersion": ${minor} }`,
    'InstalledBuild.txt': '',
  });
  cpSync(join(import.meta.dirname, 'stand-in.sh'), script);
  chmodSync(script, 0o755);
  const repo = repository({ ...project(), ...oneJob({ build: { target: 'Linux', ...build } }), ...files });
  return { repo, ...(await buildStep(repo, { env: { UE_ROOT, PLAY } })) };
}

test("a project is found by its .uproject file, and gets Epic's image and a cache for derived data", async () => {
  const [{ project: found, machine, cache }] = await plan(PIPELINE, { files: project() });
  expect([found.engine, machine.image, cache.folders[0].path]).toEqual([
    'unreal',
    'ghcr.io/epicgames/unreal-engine:dev-slim-5.4',
    'DerivedDataCache',
  ]);
});

test('a project of an engine that was built from source is asked for its version', async () => {
  const files = project('{0A1B-22}');
  await expect(plan(PIPELINE, { files })).rejects.toThrow(/^My Game.uproject:2: .*Set "engineVersion"/);
  expect((await plan(`engine: unreal\nengineVersion: 5.10\n${PIPELINE}`, { files }))[0].project.version).toBe('5.10');
});

test('BuildCookRun archives the game, with its derived data in the folder that is cached', async () => {
  const { failure, files, log, repo } = await buildGame({
    build: { configuration: 'Development', args: '-map="A B"' },
  });
  expect([failure, files, existsSync(join(repo.path, 'DerivedDataCache/compiled'))]).toEqual([
    undefined,
    ['Linux/Linux/Game.sh'],
    true,
  ]);
  for (const argument of ['-clientconfig=Development', '-ddc=InstalledNoZenLocalFallback', '-map=A B'])
    expect(log).toContain(`Argument: ${argument}\n`);
});

test.each([
  [
    'a compile error',
    `echo "$PWD/Source/Hero.cpp:7:3: error: expected ';'"; leave 6`,
    { category: 'COMPILE', file: 'Source/Hero.cpp', line: 7 },
  ],
  ['BUILD FAILED and exit code 0', 'echo "BUILD FAILED"; exit 0', { category: 'GENERIC' }],
  [
    'a failed cook that a wrapper hides',
    'echo "ERROR: Cook failed."; (leave 25); exit 0',
    { message: expect.stringContaining('Cooking failed') },
  ],
  ['a success with nothing archived', 'archives=', { category: 'SKIP' }],
])('a build fails on %s', async (_, PLAY, failure) => {
  expect((await buildGame({ PLAY })).failure).toMatchObject(failure);
});

test('a logged error is a warning, and fails a strict build', async () => {
  const PLAY = 'echo "LogBlueprint: Error: Bad node"; echo "LogInit: Display: LogBlueprint: Error: Bad node"';
  expect((await buildGame({ PLAY })).warnings).toEqual([expect.stringContaining('logged 1 error.')]);
  expect((await buildGame({ PLAY, build: { strict: true } })).failure.message).toContain('Bad node');
});

test('an engine of another version is listed, and not used', async () => {
  expect((await buildGame({ minor: 3 })).failure.message).toMatch(/needs Unreal 5\.4\. Kiln found: 5\.3 \(/);
});
