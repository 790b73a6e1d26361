import { describe, expect, test } from 'vitest';
import { farmConfigSchema } from '../../shared/farm/config.ts';
import { plan } from '../pipeline/planning.ts';
import { projectFiles, VERSION } from './studio.ts';

const onAws = farmConfigSchema.parse({ repositories: [{ name: 'a/b' }], pools: { aws: { provider: 'ecs' } } });
const withBuild = (keys, job = '') => `jobs:\n  game:\n    steps:\n      - build: { ${keys} }\n    ${job}`;
const planned = async (pipeline, options) => (await plan(pipeline, { files: projectFiles(), ...options }))[0];

test.each([
  ['StandaloneLinux64', VERSION, 'linux-il2cpp'],
  ['StandaloneLinux64', '2019.2.21f1', 'base'],
  ['StandaloneWindows64', VERSION, 'windows-mono'],
  ['StandaloneOSX', VERSION, 'mac-mono'],
  ['Android', '6000.0.58f1', 'android'],
  ['iOS', VERSION, 'ios'],
  ['WebGL', VERSION, 'webgl'],
])('%s on Unity %s gets the %s image', async (target, version, module) => {
  const job = await planned(withBuild(`target: ${target}`), { files: projectFiles(version), farm: onAws });
  expect(job.machine.image).toBe(`unityci/editor:ubuntu-${version}-${module}-3`);
});

test('a Library is kept for each editor version and target, and never falls back to another', async () => {
  const { cache } = await planned(withBuild('target: WebGL'));
  expect(cache).toMatchObject({ key: `unity-${VERSION}/WebGL/game`, fallbackKeys: [], folders: [{ path: 'Library' }] });
});

test.each([
  ['a mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('the version is read from a file with %s', async (_, save) => {
  const files = {
    'ProjectSettings/ProjectVersion.txt': save(`m_EditorVersion: ${VERSION}\nm_EditorVersionWithRevision: x\n`),
  };
  expect((await planned(withBuild('target: iOS'), { files })).project.version).toBe(VERSION);
});

test.each([
  ['', 1],
  ['\nm_EditorVersion: 2022', 2],
  [`<<<<<<< HEAD\nm_EditorVersion: ${VERSION}\n=======`, 1],
])('a version file of %j is refused at its line', async (text, line) => {
  const files = { 'Game/ProjectSettings/ProjectVersion.txt': text };
  await expect(plan(`project: Game\n${withBuild('target: iOS')}`, { files })).rejects.toThrow(
    `Game/ProjectSettings/ProjectVersion.txt:${line}:`,
  );
});

test('an argument may hold spaces, in a list or in quotes, and the matrix fills in every key', async () => {
  const keys = `target: Android, android: { exportType: "\${{ matrix.type }}" }, args: '-title "My Game" -a=''b c'' \${{ matrix.flag }} C:\\x'`;
  const jobs = await plan(
    withBuild(keys, 'matrix: { include: [{ type: androidAppBundle, flag: -Development }, { other: 1 }] }'),
    { files: projectFiles() },
  );
  expect(jobs.map(({ steps }) => steps[0].options)).toEqual([
    { android: { exportType: 'androidAppBundle' }, args: ['-title', 'My Game', '-a=b c', '-Development', 'C:\\x'] },
    { android: {}, args: ['-title', 'My Game', '-a=b c', 'C:\\x'] },
  ]);
});

describe('before any job is paid for', () => {
  test.each([
    [
      'target: Linux',
      /unknown target "Linux". The nearest is "StandaloneLinux64".*StandaloneLinux64, StandaloneWindows64, .*Android/,
    ],
    ['target: android', /Did you mean "Android"\? The choices are StandaloneLinux64/],
    ['target: iOS, args: [-version, 1.2]', /cannot hold -version\. Unity would print its own/],
    ['target: iOS, args: -buildtarget Android', /cannot hold -buildtarget/],
    [`target: iOS, args: '-a "b'`, /quote that is never closed/],
    ['target: iOS, profile: Assets/a.asset', /needs Unity 6/],
    ['target: iOS, versioning: custom', /set "version" too/],
    ['target: iOS, versioning: tag, version: 1.2.3', /would not be used/],
    ['target: iOS, versioning: Semantic', /Did you mean "semantic"/],
    ['target: iOS, method: Build', /must look like Studio.Builder.Build/],
    ['target: iOS, accelerator: "http://cache:10080"', /without http/],
    ['target: iOS, output: ../up', /inside the repository/],
    ['target: iOS, configuration: Shipping', /unity has no "configuration"/],
    ['target: iOS, buildMethod: A.B', /unknown key "buildMethod". Write "method"/],
  ])('{ %s } is refused', async (keys, message) => {
    await expect(planned(withBuild(keys))).rejects.toMatchObject({
      message: expect.stringMatching(message),
      place: { line: 4 },
    });
  });

  test('a wrong value that comes from the matrix is refused too', async () => {
    const pipeline = withBuild(`target: iOS, versioning: "\${{ matrix.v }}"`, 'matrix: { v: [tag, tga] }');
    await expect(planned(pipeline)).rejects.toThrow('kiln.yml:4: versioning has an unknown value "tga"');
  });

  test('a target that no image builds is refused in a container, and accepted on a host', async () => {
    await expect(planned(withBuild('target: tvOS'), { farm: onAws })).rejects.toThrow('no public image builds tvOS');
    await expect(planned(withBuild('target: iOS }\n      - build: { target: WebGL'), { farm: onAws })).rejects.toThrow(
      'need different images',
    );
    expect((await planned(withBuild('target: tvOS'))).steps[0].target).toBe('tvOS');
  });
});
