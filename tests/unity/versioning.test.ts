import { expect, test } from 'vitest';
import { urlOf } from '../harness/git-daemon.ts';
import { repository, writeFiles } from '../harness/sandbox.ts';
import { buildGame, gameFiles } from './studio.ts';

/** `history` is tags, and for each commit a dot. */
function gameWith(history, build = {}) {
  const repo = repository(gameFiles({ target: 'Android', ...build }));
  for (const word of history.split(' ').filter(Boolean)) word === '.' ? repo.commit() : repo.git('tag', word);
  return repo;
}

async function versionOf(repo) {
  const { unity, warnings, failure } = await buildGame({ repo });
  return failure?.message ?? [unity.flag('-buildVersion'), unity.flag('-androidVersionCode'), ...warnings].join(' ');
}

test.each([
  ['. .', undefined, '0.0.3 3'],
  ['v1 . .', undefined, '1.0.2 1000002'],
  ['v1.2 . .', 'semantic', '1.2.2 1002002'],
  ['v1.2.3', 'semantic', '1.2.3 1002003'],
  ['v1.2.3 . .', 'semantic', '1.2.5 1002005'],
  ['v1.2.3-rc1', 'semantic', '1.2.3-rc1 1002003'],
  ['v1.10.0-rc1 v1.10.0 . v1.9 20301224 demo', 'semantic', '1.10.1 1010001'],
  ['v2.0.1 nightly', 'tag', '2.0.1 2000001'],
  ['victory', 'tag', 'victory 1'],
  ['v1.0 .', 'tag', "none 0 This commit has no tag, so the project's own version is kept."],
  ['v1.0', 'none', 'none 0'],
  ['v2051.1', 'tag', 'The version 2051.1 is too high for an Android code. Set "android.versionCode".'],
])('the history "%s" with versioning %s gives %s', async (history, versioning, version) => {
  expect(await versionOf(gameWith(history, { versioning }))).toBe(version);
});

test("the history comes from the server, without another branch's tags, and changed files do not matter", async () => {
  const repo = gameWith('v1.2 . .');
  repo.git('checkout', '--quiet', '-b', 'next');
  repo.git('tag', 'v9.0', repo.commit());
  repo.git('checkout', '--quiet', 'main');
  repo.git('remote', 'add', 'origin', await urlOf(repo));
  writeFiles(repo.path, { 'Assets/Player.cs': 'changed' });
  expect(await versionOf(repo)).toBe('1.2.2 1002002');
});

test('a history that cannot be read does not block the build', async () => {
  const repo = gameWith('v1.2');
  repo.git('remote', 'add', 'origin', `file://${repo.path}/gone`);
  expect(await versionOf(repo)).toMatch(/^none 0 The history could not be read/);
});
