import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { argumentsFor } from '../../runner/engines/unity/arguments.ts';
import { ErrorCounter } from '../../runner/engines/unity/error-counter.ts';
import { diagnose } from '../../shared/index.ts';
import { root, temporaryFolder } from '../harness/sandbox.ts';
import { describeWith } from '../harness/tools.ts';

const SOURCES = readdirSync(join(root, 'engines/unity/Build'))
  .filter((name) => name.endsWith('.cs'))
  .map((name) => join(root, 'engines/unity/Build', name));
const UNITY_6 = ['UNITY_2021_1_OR_NEWER', 'UNITY_2021_2_OR_NEWER', 'UNITY_6000_0_OR_NEWER'];

/** Compiles the script with declarations of Unity's API, and gives a function that runs it with the runner's arguments. */
function editorWith(defines, { hasAddressables = false } = {}) {
  const folder = temporaryFolder();
  const mcs = (out, ...args) =>
    execFileSync('mcs', ['-warnaserror', '-langversion:6', `-out:${join(folder, out)}`, ...args], { encoding: 'utf8' });
  mcs('Unity.exe', ...defines.map((name) => `-define:${name}`), join(import.meta.dirname, 'UnityApi.cs'), ...SOURCES);
  if (hasAddressables)
    mcs('Unity.Addressables.Editor.dll', '-target:library', join(import.meta.dirname, 'AddressablesApi.cs'));
  return (target, { args = [], env, ...options } = {}) => {
    const signing = { keystore: 'user.keystore', keystorePass: '-dash', alias: 'release', aliasPass: '' };
    const facts = { buildFolder: '/out', version: { name: '1.2.3', androidCode: 1002003 }, signing };
    const words = [...argumentsFor({ target, options }, facts), ...args];
    return spawnSync('mono', [join(folder, 'Unity.exe'), ...words], {
      encoding: 'utf8',
      env: { PATH: process.env.PATH, ...env },
    });
  };
}

describeWith(['mcs', 'mono'], 'apt-get install mono-mcs')('the build script', () => {
  test("compiles for Unity 2019, builds the enabled scenes, and exits and prints by the report's result", async () => {
    const build = editorWith([]);
    const { status, stdout } = build('StandaloneWindows64', {
      args: ['-Development'],
      env: { ERROR: 'Missing prefab' },
    });
    expect([status, stdout]).toEqual([
      0,
      expect.stringContaining(
        'Built Main.unity for StandaloneWindows64 to /out/StandaloneWindows64.exe with Development, version 1.2.3',
      ),
    ]);
    const errors = new ErrorCounter();
    for (const line of stdout.split('\n')) errors.read(line);
    expect([errors.count, errors.first[0], (await diagnose(stdout, { exitCode: 0 })).category]).toEqual([
      1,
      'Build error: Missing prefab',
      null,
    ]);

    const failures = ['Failed', 'Cancelled', 'Unknown'].map((RESULT) => build('iOS', { env: { RESULT } }));
    expect(failures.map((run) => run.status)).toEqual([101, 102, 103]);
    expect((await diagnose(failures[0].stdout, { exitCode: 0 })).category).toBe('GENERIC');
  });

  test("compiles for Unity 6, and applies Android's settings with a profile too", () => {
    const build = editorWith(UNITY_6);
    const android = { exportType: 'androidAppBundle', symbolType: 'debugging', targetSdk: '36' };
    const { stdout } = build('Android', { profile: 'Assets/Play.asset', android });
    expect(stdout).toContain('Built Assets/Play.asset to /out/Android.aab');
    expect(stdout).toContain('Android: 1002003 True user.keystore -dash release own 36 True False Debugging');
    expect(build('iOS', { profile: 'Assets/Play.asset' }).stderr).toContain(
      "is for Android, and the step's target is iOS",
    );
    expect(build('StandaloneLinux64', { args: ['-standaloneBuildSubtarget', 'Server'] }).stdout).toContain(
      'Subtarget: 1',
    );
  });

  test('builds the Addressables first, and builds no player if they fail', () => {
    const build = editorWith(UNITY_6, { hasAddressables: true });
    expect(build('WebGL').stdout).toMatch(/^Cleaned\nBundled\nBuilt /);
    expect(build('WebGL', { env: { BUNDLE_ERROR: 'No group' } })).toMatchObject({
      status: 1,
      stdout: 'Cleaned\nBundled\n',
      stderr: expect.stringContaining('No group'),
    });
  });
});
