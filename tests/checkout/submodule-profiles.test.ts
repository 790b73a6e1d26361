import { expect, test } from 'vitest';
import { selectSubmodules } from '../../runner/checkout/submodule-profile.ts';
import { marks } from '../cache/pipelines.ts';
import { oneJob, run } from '../harness/pipelines.ts';
import { repository, temporaryFolder, writeFiles } from '../harness/sandbox.ts';
import { serve } from '../harness/serve.ts';
import { addSubmodules } from '../harness/submodules.ts';

const NAMES = ['Game', 'Core', 'PluginsAudio', 'PluginsVr', 'ClientArt', 'ServerTools'];
const PROFILE = `primary_submodule: Game
submodules:
  - { name: Core, branch: main }
  - { name: PluginsVr, branch: empty }
  - { name: Plugins*, branch: main }
  - { name: ClientArt, branch: main }
`;
const SERVER = 'submodules:\n  - { name: Client*, branch: empty }\n  - { name: ServerTools, branch: main }';

async function select(files) {
  const [workspace, said] = [temporaryFolder(), []];
  writeFiles(workspace, files);
  const all = NAMES.map((name) => ({ name: `Assets/${name}`, path: `Assets/${name}` }));
  const selected = await selectSubmodules(all, Object.keys(files), { workspace, say: (line) => said.push(line) });
  return { names: selected.map(({ name }) => name.slice('Assets/'.length)).join(' '), said };
}

test.each([
  ['as it is', PROFILE],
  ['with a mark and CRLF', `\ufeff${PROFILE.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', Buffer.from(`\ufeff${PROFILE}`, 'utf16le')],
])('a profile %s selects what it names, where a whole name beats a glob', async (_, text) => {
  expect(await select({ 'profile.yml': text })).toEqual({ names: 'Game Core PluginsAudio ClientArt', said: [] });
});

test('a name that fits nothing, and a branch that is not followed, are said', async () => {
  const { said } = await select({
    'p.yml': 'submodules:\n  - { name: Cor, branch: main }\n  - { name: Core, branch: develop }',
  });
  expect(said).toEqual([
    'p.yml:2: no submodule is called "Cor".',
    expect.stringMatching(/^p.yml:3: .*recorded commit/),
  ]);
});

test('a broken profile fails the job at its line', async () => {
  await expect(select({ 'p.yml': 'submodules:\n  - name: Core\n  - branch: main' })).rejects.toMatchObject({
    failure: { layer: 'config', file: 'p.yml', line: 3 },
  });
});

function gameWith(git, job) {
  const repo = repository({
    ...oneJob('echo "@$(cat Assets/*/name 2>/dev/null | xargs)"', { git, ...job }),
    'profile.yml': PROFILE,
    'server.yml': SERVER,
  });
  const modules = NAMES.map((name) => [name, repository({ name: `${name} ` })]);
  // What is left out must not even be asked for.
  addSubmodules(
    repo,
    Object.fromEntries(
      modules.map(([name, each]) => [`Assets/${name}`, [name === 'PluginsVr' ? '/gone' : each.path, each]]),
    ),
  );
  return repo;
}

test('a variant from the matrix lies over the profile', async () => {
  const git = { submodules: { profile: 'profile.yml', variant: `\${{ matrix.variant }}` } };
  const { log } = await run(gameWith(git, { matrix: { variant: ['server.yml', ''] } }));
  expect(log.match(/@\w.*/g).sort()).toEqual([
    '@ClientArt Core Game PluginsAudio',
    '@Core Game PluginsAudio ServerTools',
  ]);
});

test('a retained checkout loses the submodules that a new profile leaves out', async () => {
  const repo = gameWith({ submodules: { profile: 'profile.yml' } });
  const farm = await serve(repo, { pool: { workspaces: 1 } });
  await farm.ended(await farm.push());
  repo.git('update-index', '--cacheinfo', `100644,${repo.git('rev-parse', 'HEAD:server.yml')},profile.yml`);
  repo.git('commit', '--quiet', '--message', 'Only the server');
  const { stdout } = await farm.kiln(['logs', '-f', await farm.push()]);
  expect([marks(stdout), stdout.includes('made anew')]).toEqual([['ServerTools'], false]);
});
