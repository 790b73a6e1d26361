import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { checkoutVariables } from '../../runner/checkout/credentials.ts';
import { githubWith } from '../forges/github-server.ts';
import { oneJob, run } from '../harness/pipelines.ts';
import { repository } from '../harness/sandbox.ts';
import { serve } from '../harness/serve.ts';
import { describeWith } from '../harness/tools.ts';
import { buildGame, gameFiles, installUnity } from '../unity/studio.ts';

const manifest = (dependencies) => ({
  'Packages/manifest.json': JSON.stringify({ dependencies: { 'com.unity.ugui': '1.0.0', ...dependencies } }, null, 2),
});

test("git is given the narrowest login that fits, and for the repository itself the farm's", () => {
  const origin = 'https://forge.test';
  const remote = { url: `${origin}/studio/game.git`, credentials: { origin, username: 'x', password: 'farm' } };
  const logins = [
    'https://a:tool@forge.test/vendor/tool.git',
    'https://a:vendor@forge.test/vendor',
    '',
    'https://a:studio@forge.test/studio/',
    "https://a:p%40'$x@other.test",
  ];
  const env = {
    PATH: process.env.PATH,
    ...checkoutVariables({ remote, secrets: { GIT_CREDENTIALS: logins.join('\r\n') } }, {}),
  };
  const passwordFor = (url) =>
    /password=(.*)/.exec(
      spawnSync('git', ['credential', 'fill'], { env, input: `url=${url}\n`, encoding: 'utf8' }).stdout,
    )?.[1];
  const paths = ['studio/game.git', 'studio/art.git', 'vendor/tool', 'vendor/tools.git', 'else/where.git'];
  const urls = [
    ...paths.map((path) => `${origin}/${path}`),
    'https://other.test/a.git',
    'https://third.test/a.git',
    'http://other.test/a.git',
  ];
  expect(urls.map(passwordFor)).toEqual(['farm', 'studio', 'tool', 'vendor', 'farm', "p@'$x", undefined, undefined]);
});

test('a line that is no login is named by its number, and not shown', async () => {
  const { job, log } = await run(oneJob('true', { secrets: ['GIT_CREDENTIALS'] }), {
    env: { GIT_CREDENTIALS: 'https://a:b@forge.test\nghp_token' },
  });
  expect([job.failure.message, log.includes('ghp_token')]).toEqual([
    expect.stringContaining('Line 2 of GIT_CREDENTIALS'),
    false,
  ]);
});

test('a private package that the job cannot read fails at its line, before the editor starts', async () => {
  const github = await githubWith({ 'vendor/ui': repository({}) });
  const { failure, unity } = await buildGame({
    files: manifest({ 'com.vendor.ui': `${github.url}/vendor/ui.git?path=/src#v1` }),
  });
  expect([failure, unity.calls()]).toMatchObject([
    { category: 'PACKAGE', file: 'Packages/manifest.json', line: 4 },
    [],
  ]);
});

describeWith(['git-lfs'], 'apt-get install git-lfs')('with Git LFS', () => {
  test('packages on two hosts clone under the editor, LFS files and all, and no token is left in a file or the log', async () => {
    const [own, vendors] = ['own art', 'bought art'].map((art) => {
      const repo = repository({});
      repo.git('lfs', 'install', '--local', '--skip-repo');
      repo.git('lfs', 'track', '*.psd');
      repo.commit({ 'art.psd': `${art}\n` });
      return repo;
    });
    const repo = repository({});
    const [github, other] = [
      await githubWith({ 'studio/game': repo, 'studio/ui': own }),
      await githubWith({ 'vendor/fx': vendors }),
    ];
    const urls = ['git@127.0.0.1:studio/ui.git', `${other.url}/vendor/fx.git`];
    repo.commit({ ...gameFiles({}, { secrets: ['GIT_CREDENTIALS'] }), ...manifest({ ui: urls[0], fx: urls[1] }) });

    // As the Package Manager does it.
    const clones = urls.map(
      (url, index) =>
        `git clone -q ${url} Library/${index}; git -C Library/${index} lfs install --local; git -C Library/${index} lfs pull`,
    );
    const search = 'grep -rl -e "$KILN_GIT_PASSWORD_0" -e "$KILN_GIT_PASSWORD_1" . "$HOME" || echo No file has a token';
    const unity = installUnity({
      isLicensed: true,
      plays: [{ runs: [...clones, 'cat Library/?/art.psd', 'env | grep ^KILN_GIT_PASS', search].join('\n') }],
    });
    const farm = await serve(repo, {
      repository: { url: undefined, alsoReads: ['studio/ui'], secrets: { GIT_CREDENTIALS: {} } },
      config: { github: { url: github.url, appId: github.appId } },
      env: {
        ...unity.env,
        KILN_GITHUB_SECRET: github.privateKey,
        GIT_SSH_COMMAND: 'false',
        GIT_CREDENTIALS: `${other.url.replace('//', `//ci:${other.token}@`)}/vendor`,
      },
    });
    const { code, stdout } = await farm.kiln(['logs', '-f', await farm.push()]);
    expect([code, stdout]).toEqual([
      0,
      expect.stringMatching(
        /The version is 0\.0\.2.*own art\nbought art\n(KILN_GIT_PASSWORD_\d=\*\*\*\n){2}No file has a token/s,
      ),
    ]);
  });
});
