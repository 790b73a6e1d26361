import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { oneJob } from '../harness/pipelines.ts';
import { repository, temporaryFolder } from '../harness/sandbox.ts';
import { buildStep } from '../harness/workshop.ts';

export const VERSION = '2022.3.62f3';
export const SERIAL = 'SC-AB12-CD34-EF56-GH78-IJ90';
export const ACCOUNT = { UNITY_EMAIL: 'ci@example.com', UNITY_PASSWORD: '-pass $word' };
export const WITH_SERIAL = { ...ACCOUNT, UNITY_SERIAL: SERIAL };
export const METHOD = { 'Assets/Editor/Ci.cs': 'namespace Studio { class Ci { public static void Build() {} } }' };

export const ulfFor = (machine) =>
  `<?xml version="1.0"?>\r\n<root><License id="Terms"><Binding Value="${machine}"/>\r\n<DeveloperData Value="${btoa(`\x01\0\0\0${SERIAL}`)}"/></License></root>\r\n`;

export function writeProgram(path, script) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
}

/** Laid out as in the unityci images, whose wrapper makes the editor a grandchild. */
export function installUnity({ folder = temporaryFolder(), version = VERSION, isLicensed = false, ...scripts } = {}) {
  const at = (name) => join(folder, name);
  const standIn = (role) => `exec "${process.execPath}" "${import.meta.dirname}/stand-in.mjs" "${folder}" ${role} "$@"`;
  writeProgram(at('Editor/Unity'), standIn('editor'));
  writeProgram(at('Editor/Data/Resources/Licensing/Client/Unity.Licensing.Client'), standIn('client'));
  writeProgram(at('bin/unity-editor'), `"${folder}/Editor/Unity" -batchmode "$@"`);
  writeFileSync(at('version'), `${version}\n`);
  if (isLicensed) writeFileSync(at('active'), '');
  const unity = {
    at,
    env: { PATH: `${at('bin')}:${process.env.PATH}`, UNITY_PATH: folder, UNITY_COMMON_DIR: at('common') },
    script: (now) =>
      writeFileSync(
        at('plays.json'),
        JSON.stringify({ version, serial: SERIAL, password: ACCOUNT.UNITY_PASSWORD, ...now }),
      ),
    calls: (kind) =>
      (existsSync(at('calls.jsonl')) ? readFileSync(at('calls.jsonl'), 'utf8').trim().split('\n') : [])
        .map((line) => JSON.parse(line))
        .filter((call) => !kind || call.kind === kind),
    kinds: () => unity.calls().map(({ kind }) => kind),
    /** The value of a flag in the last build. */
    flag(name) {
      const { args } = unity.calls('build').at(-1);
      return args.includes(name) ? args[args.indexOf(name) + 1] : undefined;
    },
    isActive: () => existsSync(at('active')),
  };
  unity.script(scripts);
  return unity;
}

export const projectFiles = (version = VERSION, folder = '.') => ({
  [join(folder, 'ProjectSettings/ProjectVersion.txt')]: `m_EditorVersion: ${version}\n`,
  [join(folder, 'Assets/Player.cs')]: 'class Player {}',
  [join(folder, 'ProjectSettings/ProjectSettings.asset')]: 'PlayerSettings:\n  productName: Lanterns\n',
  '.gitignore': 'Library\nbuild\n',
});

export const gameFiles = (build = {}, job = {}) => ({
  ...projectFiles(),
  ...oneJob({ build: { target: 'StandaloneLinux64', ...build } }, job),
});

/** One build step on a licensed machine, or with `secrets` on one that has no licence. */
export async function buildGame({ build, files, secrets, job, env, signal, onLog, repo, unity, ...scripts } = {}) {
  const editor = unity ?? installUnity({ isLicensed: !secrets, ...scripts });
  const game =
    repo ??
    repository({ ...gameFiles({ versioning: 'none', ...build }, job), ...projectFiles(scripts.version), ...files });
  return {
    unity: editor,
    repo: game,
    ...(await buildStep(game, { secrets, signal, onLog, env: { ...editor.env, ...env } })),
  };
}
