import { describe, expect, test } from 'vitest';
import { TYPO } from '../diagnosis/logs.ts';
import { oneJob } from '../harness/pipelines.ts';
import { repository, writeFiles } from '../harness/sandbox.ts';
import { buildGame, gameFiles, METHOD, projectFiles } from './studio.ts';

const DOES_NOT_COMPILE = { log: [TYPO, 'Scripts have compiler errors.'], code: 1 };
const CRASHES = { log: ['Caught fatal signal - signo:11'], signal: 'SIGSEGV' };
const PREFAB = [
  'Refreshing assets',
  'Missing prefab in Level 1',
  'UnityEngine.Debug:LogError (object)',
  'Check:Run () (at Assets/Check.cs:8)',
  '',
];

const warm = () => buildGame().then(({ repo }) => repo);

describe('a build passes', () => {
  test('whatever alarming lines it prints, and with a method that prints no result', async () => {
    const log = [
      TYPO,
      'Tundra requires additional run',
      'Tundra build success',
      'Build failed to find a cached icon',
      '[Licensing::Client] Error: Code 500',
    ];
    const { failure, warnings } = await buildGame({
      build: { method: 'Studio.Ci.Build', strict: true },
      files: METHOD,
      plays: [{ log, result: false }],
    });
    expect([failure, warnings]).toEqual([undefined, []]);
  });

  test('when the editor crashes after it, and the crash is reported apart', async () => {
    const { failure, files, warnings, unity } = await buildGame({ plays: [{ builds: true, ...CRASHES }] });
    expect([failure, files.length, warnings, unity.kinds()]).toEqual([
      undefined,
      1,
      [expect.stringContaining('crashed after')],
      ['build'],
    ]);
  });

  test('as soon as the editor exits, though a child still holds its output', async () => {
    expect((await buildGame({ plays: [{ leavesChild: true }] })).failure).toBeUndefined();
  });

  test('with logged errors, which are counted, unless it is strict', async () => {
    const plays = [
      { log: [...PREFAB, 'NullReferenceException: in Level 2', 'UnityEngine.Debug:LogException(Exception)', ''] },
    ];
    expect((await buildGame({ plays })).warnings).toEqual([
      expect.stringContaining('logged 2 errors. The first: Missing prefab in Level 1'),
    ]);
    expect((await buildGame({ plays: [{ log: ['Errors: 4'] }] })).warnings[0]).toContain('logged 4 errors.');
    const { failure, files } = await buildGame({ plays, build: { strict: true } });
    expect([failure, files.length]).toMatchObject([{ file: 'Assets/Check.cs', line: 8 }, 1]);
  });
});

describe('a build fails', () => {
  test.each([
    ['exit code 0 and no output', { builds: false }, 'SKIP'],
    ['a success and no output', { builds: false, result: 'Success' }, 'SKIP'],
    ['nothing but debug files', { to: 'build/StandaloneLinux64/Game_BurstDebugInformation_DoNotShip/a' }, 'SKIP'],
    ['Result: Failure, output and exit code 0', { result: 'Failure' }, 'GENERIC'],
    ['a success, output and exit code 1', { builds: true, code: 1 }, 'GENERIC'],
    [
      "a stray file, where Kiln's script has built nothing",
      { to: 'build/StandaloneLinux64/build.log', result: false },
      'SKIP',
    ],
    [
      'half a player, an error about it and exit code 0',
      { result: false, log: ['Error building Player: 3 errors'] },
      'GENERIC',
    ],
    ['exit code -1', { code: 255 }, 'EXIT_NEG1'],
    ['a kill', { signal: 'SIGKILL' }, 'OUT_OF_MEMORY'],
    [
      'a linker that was killed',
      { log: ["emcc: error: 'wasm-ld' failed (received SIGKILL (-9))"], result: 'Failure', code: 101 },
      'OUT_OF_MEMORY',
    ],
    ['a full disk', { log: ['IOException: No space left on device'], code: 1 }, 'DISK_FULL'],
    [
      'a locked project',
      { log: ['It looks like another Unity instance is running with this project open.', 'Crash!!!'], code: 1 },
      'PROJECT_LOCKED',
    ],
  ])('on %s', async (_, play, category) => {
    const { failure, unity } = await buildGame({ plays: [play], files: { 'build/StandaloneLinux64/old': 'player' } });
    expect([failure.layer, failure.category, unity.calls().length]).toEqual([
      'engine',
      category,
      category === 'SKIP' ? 2 : 1,
    ]);
  });

  test('when the editor is killed after it, and the game is still kept', async () => {
    const { failure, files, warnings } = await buildGame({ plays: [{ builds: true, signal: 'SIGKILL' }] });
    expect([failure.category, files.length, warnings]).toEqual([
      'OUT_OF_MEMORY',
      1,
      [expect.stringContaining('had finished')],
    ]);
  });

  test('when packages do not resolve, through the wrapper and with their reason', async () => {
    const log = ['An error occurred while resolving packages:', '  com.studio.ui: Package cannot be found'];
    const { failure, files } = await buildGame({ plays: [{ log, code: 1 }] });
    expect([failure, files]).toMatchObject([
      { category: 'PACKAGE', message: expect.stringMatching(/exited with code 1.*com.studio.ui/s) },
      [],
    ]);
  });

  test('on a method that is not there', async () => {
    expect((await buildGame({ build: { method: 'Studio.Gone.Build' } })).failure.category).toBe('BUILD_METHOD');
  });

  test("with the first real error at its file in the repository, and the deciding lines by their numbers in the job's log", async () => {
    const { 'kiln.yml': pipeline } = oneJob({ build: { target: 'iOS' } });
    const repo = repository({ ...projectFiles(undefined, 'Game'), 'kiln.yml': `project: Game\n${pipeline}` });
    const { failure, log } = await buildGame({ repo, plays: [DOES_NOT_COMPILE] });
    expect(failure).toMatchObject({
      category: 'COMPILE',
      confidence: 'high',
      file: 'Game/Assets/Héros/Player.cs',
      line: 12,
    });
    expect(failure.message).toMatch(
      /^Game\/Assets\/Héros\/Player.cs:12: error CS0103.*\nScripts have compiler errors.\n.*Fix the first error/,
    );
    expect(failure.evidence.map(({ line }) => log.split('\n')[line - 1])).toEqual(DOES_NOT_COMPILE.log);
  });

  test('and not by the MemoryLeaks line, when the result is unknown', async () => {
    const log = [
      'InvalidOperationException: No scene',
      '  at Ci.Build () [0x1] in /w/Assets/Ci.cs:31',
      '',
      '##utp:{"type":"MemoryLeaks"}',
    ];
    const { failure } = await buildGame({ plays: [{ log, code: 103 }] });
    expect(failure.message).toMatch(/^Assets\/Ci.cs:31: InvalidOperationException: No scene/);
  });

  test('when the editor falls silent, and keeps what it had printed', async () => {
    const { failure, log } = await buildGame({
      job: { idleTimeout: '1.5s' },
      plays: [{ log: ['Importing the terrain'], hangs: true }],
    });
    expect([failure.layer, failure.category, log]).toEqual([
      'timeout',
      'TIMEOUT',
      expect.stringContaining('Importing the terrain'),
    ]);
  });
});

describe('recovery', () => {
  const kept = (unity) =>
    unity
      .calls('build')
      .map(({ library }) => library.filter((name) => !name.includes('/') && name !== 'kiln.json').join(' '));
  const ALL = 'ArtifactDB Bee PackageCache ScriptAssemblies SourceAssetDB';
  const without = (name) => ALL.replace(new RegExp(` ${name}`), '');
  const DAMAGED = { log: ['Could not restore immutable package asset'], code: 1 };
  const RACE = { log: ["IPC channel to LicensingClient doesn't exist; aborting"], code: 199 };

  test.each([
    ['CRASH', CRASHES, [without('Bee'), ''], [10_000, 10_000]],
    ['PACKAGE', DAMAGED, [without('PackageCache'), without('PackageCache')], []],
    ['COMPILE', DOES_NOT_COMPILE, [without('ScriptAssemblies')], []],
    ['SKIP', { builds: false }, [without('SourceAssetDB')], []],
    ['LICENSE', RACE, [ALL, ALL, ALL], [30_000, 30_000, 30_000]],
  ])('from %s clears only what its table says, as often as it says', async (category, play, libraries, delays) => {
    const { failure, unity, waits } = await buildGame({ repo: await warm(), plays: [play] });
    expect([failure.category, kept(unity), waits]).toEqual([category, [ALL, ...libraries], delays]);
  });

  test('gives each category a budget of its own, and a pass tells what it took', async () => {
    const { failure, warnings } = await buildGame({ plays: [DAMAGED, DAMAGED, CRASHES, RACE, {}] });
    expect([failure, warnings.length, warnings[2]]).toEqual([
      undefined,
      4,
      'Try 3 failed with CRASH. The next starts without Library/Bee in 10s.',
    ]);
  });

  test('never repeats a compile error on a cold cache, also one that a crash has just emptied', async () => {
    expect((await buildGame({ plays: [DOES_NOT_COMPILE] })).unity.calls()).toHaveLength(1);
    expect(
      (await buildGame({ repo: await warm(), plays: [CRASHES, CRASHES, DOES_NOT_COMPILE] })).unity.calls(),
    ).toHaveLength(3);
  });

  test('never repeats a build that has no licence at all', async () => {
    const { failure, unity } = await buildGame({ secrets: {} });
    expect([failure.category, unity.kinds()]).toEqual(['LICENSE', ['build']]);
  });

  test("counts no output of an earlier try's", async () => {
    const repo = repository(gameFiles());
    writeFiles(repo.path, { 'Library/ArtifactDB': 'imports' });
    const { failure } = await buildGame({
      repo,
      plays: [{ ...DAMAGED, builds: true, result: false }, { builds: false }],
    });
    expect(failure.category).toBe('SKIP');
  });
});
