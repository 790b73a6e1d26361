import { join } from 'node:path';
import { expect, test } from 'vitest';
import { oneJob, run } from '../harness/pipelines.ts';
import { temporaryFolder, writeFiles } from '../harness/sandbox.ts';
import { describeWith } from '../harness/tools.ts';
import { writeProgram } from '../unity/studio.ts';

const HOOKS = ['post-checkout', 'pre-commit', 'post-commit'];
const STEP =
  'touch ran; date > new; git add new; git -c user.name=A -c user.email=a@example.com commit -qm New; echo "@$(xargs < ran)"';
const HUSKY = Object.fromEntries(
  HOOKS.map((name) => [`.husky/${name}`, `. "$(dirname -- "$0")/_/husky.sh"\necho ${name} >> ran`]),
);
const LEFTHOOK = {
  '.config/lefthook.yml': HOOKS.map((name) => `${name}: { commands: { note: { run: echo ${name} >> ran } } }`).join(
    '\n',
  ),
};

/** On a machine that has a hook of its own for every repository. */
async function hooksRun(files, hooks) {
  const HOME = temporaryFolder();
  for (const name of HOOKS) writeProgram(join(HOME, 'hooks', name), 'echo host >> ran');
  writeFiles(HOME, { '.gitconfig': `[core]\nhooksPath = ${HOME}/hooks` });
  const { log, job } = await run({ ...files, ...oneJob(STEP, { git: { hooks } }) }, { env: { HOME } });
  return /^@(.*)/m.exec(log)?.[1] ?? job.failure.message;
}

test("hooks are off by default, the machine's own too", async () => {
  expect(await hooksRun(HUSKY, undefined)).toBe('');
});

test("husky's hooks run, but for those that are skipped", async () => {
  expect(await hooksRun(HUSKY, { skip: 'pre-commit' })).toBe('post-checkout post-commit');
});

test('a post-checkout hook that fails fails the job', async () => {
  expect(await hooksRun({ '.husky/post-checkout': 'echo no assets; false' }, true)).toMatch(
    /post-checkout hook exited with code 1.*no assets/s,
  );
});

describeWith(['lefthook'], 'npm install --global lefthook')('with lefthook', () => {
  test('its hooks run, but for those that are skipped', async () => {
    expect(await hooksRun(LEFTHOOK, { skip: ['pre-commit'] })).toBe('post-checkout post-commit');
  });
});
