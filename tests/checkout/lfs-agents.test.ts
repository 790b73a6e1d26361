import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { marks } from '../cache/pipelines.ts';
import { oneJob, run } from '../harness/pipelines.ts';
import { repository, temporaryFolder } from '../harness/sandbox.ts';
import { describeWith } from '../harness/tools.ts';
import { writeProgram } from '../unity/studio.ts';

describeWith(['git-lfs'], 'apt-get install git-lfs')('with Git LFS', () => {
  /** Its objects are only in a store that the agent knows. */
  function build(lfsWith) {
    const store = join(temporaryFolder(), 'the store');
    const repo = repository(
      oneJob('echo "@$(head -c 12 art.psd)"', { secrets: ['STORE_KEY'], git: { lfs: lfsWith(store) } }),
    );
    writeProgram(
      join(repo.path, 'my tools/folder.agent.sh'),
      `exec "${process.execPath}" "${import.meta.dirname}/folder-agent.mjs" "$@"`,
    );
    repo.git('lfs', 'install', '--local', '--skip-repo');
    repo.git('lfs', 'track', '*.psd');
    repo.commit({ 'art.psd': 'the painting' });
    renameSync(join(repo.path, '.git/lfs/objects'), store);
    return run(repo, { env: { STORE_KEY: 'hunter2' } });
  }

  test("a transfer agent gets its arguments, its storage paths and the job's secrets", async () => {
    const { log } = await build((store) => ({
      agent: './my tools/folder.agent.sh',
      args: ['--label', "the studio's; store"],
      storagePaths: ['/none', store],
    }));
    expect(marks(log)).toEqual(['the painting']);
  });

  test('an agent that is not there fails the job once', async () => {
    const { job } = await build(() => ({ agent: 'elastic-git-storage' }));
    expect([job.failure.message, job.attempts.length]).toEqual([
      expect.stringContaining('no LFS transfer agent "elastic-git-storage"'),
      1,
    ]);
  });

  test('a job can do without the files', async () => {
    expect(marks((await build(() => false)).log)).toEqual(['version http']);
  });
});
