import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { oneJob, run } from '../harness/pipelines.ts';
import { repository } from '../harness/sandbox.ts';
import { serve } from '../harness/serve.ts';
import { describeWith } from '../harness/tools.ts';
import { startGitHub } from '../stand-ins/github.ts';
import { marks } from './pipelines.ts';
import { noise } from './trees.ts';

describeWith(['git-lfs'], 'apt-get install git-lfs')('with Git LFS', () => {
  function withArt(files) {
    const repo = repository({
      ...oneJob('echo "@$(git hash-object --no-filters art.psd)$(git status --short)"'),
      ...files,
    });
    repo.git('lfs', 'install', '--local', '--skip-repo');
    repo.git('lfs', 'track', '*.psd');
    repo.commit({ 'art.psd': noise(100_000), 'old.psd': noise(100_000, 1) });
    return repo;
  }

  test("a private repository's files are pulled once, and those of older commits leave the cache", async () => {
    const repo = withArt();
    const github = await startGitHub({ repositories: { 'studio/game': repo.path } });
    onTestFinished(github.close);
    const access = { repository: { url: undefined }, config: { github: { url: github.url } } };
    const farm = await serve(repo, { ...access, env: { KILN_GITHUB_SECRET: github.token } });
    const build = async () => (await farm.kiln(['logs', '-f', await farm.push()])).stdout;
    const art = [repo.git('hash-object', '--no-filters', 'art.psd')];
    expect(marks(await build())).toEqual(art);

    repo.git('rm', '--quiet', 'old.psd');
    repo.commit();
    const log = await build();
    expect([marks(log), log]).toEqual([art, expect.stringMatching(/hit for Git LFS.*2 files.*of Git LFS: 1 file,/s)]);
    expect(github.requests.filter(({ path }) => path.startsWith('/storage/'))).toHaveLength(2);
  });

  test('an object that the server lacks fails the job before any step', async () => {
    const repo = withArt();
    // The files too, or git would store them again when it looks for changes.
    for (const path of ['.git/lfs/objects', 'art.psd', 'old.psd']) rmSync(join(repo.path, path), { recursive: true });
    const { job, log } = await run(repo);
    expect([job.failure.message, marks(log)]).toEqual([expect.stringContaining('git lfs'), []]);
  });

  test('the log names a file that the repository asks to leave as a pointer', async () => {
    const { log } = await run(withArt({ '.lfsconfig': '[lfs]\nfetchexclude = old.psd' }));
    expect(log).toContain('leave out 1 file, such as old.psd.');
  });
});
