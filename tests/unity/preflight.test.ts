import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkDisk } from '../../runner/engines/preflight.ts';
import { checkSharedMemory } from '../../runner/engines/unity/preflight.ts';
import { repository, temporaryFolder, writeFiles } from '../harness/sandbox.ts';
import { buildGame, gameFiles, WITH_SERIAL } from './studio.ts';

const POINTER = `version https://git-lfs.github.com/spec/v1\noid sha256:${'a'.repeat(64)}\nsize 12345\n`;

test('an LFS pointer in place of a file fails before a seat is taken, unless Unity ignores its folder', async () => {
  const files = {
    'Assets/Plugins/a.dll': POINTER,
    'Packages/ui/b.png': POINTER.replaceAll('\n', '\r\n'),
    'Assets/Source~/c.psd': POINTER,
  };
  const { failure, unity } = await buildGame({ files, secrets: WITH_SERIAL });
  expect([failure, unity.calls()]).toMatchObject([
    { category: 'LFS', file: 'Assets/Plugins/a.dll', message: expect.stringContaining('So is 1 other.') },
    [],
  ]);
});

test('too little disk is named, with what is free', () => {
  expect(() => checkDisk(temporaryFolder(), 2 ** 60)).toThrow(/The disk has [\d.]+ \w+ free/);
  expect(() => checkDisk(temporaryFolder(), 1)).not.toThrow();
});

test("from Unity 6.6, Docker's usual /dev/shm is refused as a matter of memory", () => {
  expect(() => checkSharedMemory('6000.6.0f1', 64 * 2 ** 20)).toThrow(/there is 64 MB.\n.*--shm-size=1025M/);
  expect(() => [checkSharedMemory('6000.5.9f1', 64 * 2 ** 20), checkSharedMemory('7000.0.0f1', 2 ** 30)]).not.toThrow();
});

describe('the editor finds a Library', () => {
  const SETTINGS = 'ProjectSettings/ProjectSettings.asset';
  const settings = (defines, title = 'Game') =>
    `PlayerSettings:\n  productName: ${title}\n  scriptingDefineSymbols:\n    Standalone: ${defines}\n  stripEngineCode: 1\n`;
  const WHOLE = [
    'ArtifactDB',
    'Bee/1900b0aE.dag',
    'Bee/artifacts/game.o',
    'PackageCache/com.studio.ui@1/package.json',
    'ScriptAssemblies/Game.dll',
  ];

  /** What is missing of the first build's Library when the second starts. */
  async function lostAfter(change) {
    const { repo } = await buildGame({
      version: '6000.0.1f1',
      files: { [SETTINGS]: settings('DEMO'), 'Assets/a.asset': '' },
    });
    const changed = typeof change === 'function' ? change(repo) : (writeFiles(repo.path, change) ?? repo);
    const { unity, log } = await buildGame({ repo: changed, version: '6000.0.1f1' });
    const [{ library }] = unity.calls();
    return { lost: WHOLE.filter((path) => !library.includes(path)), library, log };
  }

  test('whole, with its build graph, when nothing that matters has changed', async () => {
    const emptyFolder = { 'Library/PackageCache/com.studio.ui@1/Docs.meta': 'folderAsset: yes' };
    expect((await lostAfter({ [SETTINGS]: settings('DEMO', 'Renamed'), ...emptyFolder })).lost).toEqual([]);
  });

  test('gone, if it is a skeleton', async () => {
    expect(await lostAfter({ 'Library/ArtifactDB': '' })).toMatchObject({
      lost: WHOLE,
      log: expect.stringContaining('counts as a cache miss'),
    });
  });

  test('without the packages that are half extracted', async () => {
    const half = { 'a@1/Runtime/A.cs': '', 'b@1/package.json': '', 'b@1/Runtime/B.cs.meta': 'guid: 1' };
    const { lost, library } = await lostAfter(
      Object.fromEntries(Object.entries(half).map(([path, text]) => [`Library/PackageCache/${path}`, text])),
    );
    expect([lost, library.filter((path) => /\/[ab]@1/.test(path))]).toEqual([[], []]);
  });

  test.each([
    ['defines', { [SETTINGS]: settings('FULL') }],
    ["compiler's flags", { 'Assets/csc.rsp': '-define:FULL' }],
    ['profile', { 'kiln.yml': gameFiles({ profile: 'Assets/a.asset' })['kiln.yml'] }],
    ['submodules', { 'kiln.yml': gameFiles({}, { git: { submodules: false } })['kiln.yml'] }],
  ])('with its imports and without compiled code, after a change of the %s', async (_, files) => {
    expect((await lostAfter(files)).lost).toEqual([
      'Bee/1900b0aE.dag',
      'Bee/artifacts/game.o',
      'ScriptAssemblies/Game.dll',
    ]);
  });

  test('without its build graph, if it comes from another path', async () => {
    const { lost } = await lostAfter((repo) => {
      const other = repository({
        ...gameFiles(),
        ...{ [SETTINGS]: settings('DEMO'), 'ProjectSettings/ProjectVersion.txt': 'm_EditorVersion: 6000.0.1f1' },
      });
      renameSync(join(repo.path, 'Library'), join(other.path, 'Library'));
      return other;
    });
    expect(lost).toEqual(['Bee/1900b0aE.dag']);
  });
});
