import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { lastOccurrence } from '../../shared/pipeline/cron.ts';
import { readPipeline } from '../../shared/pipeline/pipeline.ts';
import { reasonToSkip } from '../../shared/pipeline/triggers.ts';

const events = {
  branch: (name) => [`refs/heads/${name}`, { event: 'push' }],
  tag: (name) => [`refs/tags/${name}`, { event: 'push' }],
  pull: (base) => ['refs/pull/1/head', { event: 'pullRequest', base }],
};
const docs = { push: { pathsIgnore: ['docs/**', '*.md'] } };

test.each([
  [undefined, 'branch any', undefined, true],
  [undefined, 'pull main', undefined, true],
  [{ push: {} }, 'tag v1', undefined, true],
  [{ push: {} }, 'pull main', undefined, false],
  [{ pullRequest: {} }, 'branch main', undefined, false],
  [{ pullRequest: { branches: ['main'] } }, 'pull main', undefined, true],
  [{ pullRequest: { branches: ['main'] } }, 'pull next', undefined, false],
  [{ push: { branches: ['release/*'] } }, 'branch release/1', undefined, true],
  [{ push: { branches: ['release/*'] } }, 'branch release/1/fix', undefined, false],
  [{ push: { branches: ['**', '!wip/**'] } }, 'branch wip/a', undefined, false],
  [{ push: { branches: ['!wip/**'] } }, 'branch main', undefined, true],
  [{ push: { branches: ['v*'] } }, 'tag v1', undefined, false],
  [{ push: { tags: ['v*'] } }, 'tag v1', undefined, true],
  [{ push: { tags: ['v*'] } }, 'branch v1', undefined, false],
  [docs, 'branch main', ['docs/.a/b.png', 'README.md'], false],
  [docs, 'branch main', ['README.md', 'main.gd'], true],
  [docs, 'branch main', undefined, true],
  [docs, 'tag v1', ['README.md'], true],
  [{ push: { paths: ['Boss (old)/**'] } }, 'branch main', ['Boss (old)/a.gd'], true],
  [{ push: { paths: ['game/**'] } }, 'branch main', ['tools/a.js'], false],
  [{ push: { paths: ['game/**'] } }, 'branch main', undefined, true],
  [{ pullRequest: { paths: ['game/**'] } }, 'pull main', ['tools/a.js'], false],
  ...['src', 'src/', './src', './src/**', '.', 'src/**.gd', '**/ai', 'src/*/'].map((path) => [
    { push: { paths: [path] } },
    'branch main',
    ['src/ai/a.gd'],
    true,
  ]),
  [{ push: { paths: ['src'] } }, 'branch main', ['src2/a.gd'], false],
  [{ push: { paths: ['src', '!./src/ai/'] } }, 'branch main', ['src/ai/a.gd'], false],
  [{ push: { pathsIgnore: ['docs'] } }, 'branch main', ['docs/a/b.md'], false],
  [{ push: { pathsIgnore: ['docs/*'] } }, 'branch main', ['docs/a/b.md'], true],
  [{ push: { pathsIgnore: ['*/'] } }, 'branch main', ['main.gd'], true],
  [{ push: { branches: ['release'] } }, 'branch release/1', undefined, false],
])('on %j, %s with the files %j builds: %s', async (on, event, files, builds) => {
  const [kind, name] = event.split(' ');
  const reason = await reasonToSkip(on, ...events[kind](name), async () => files);
  expect(reason).toEqual(builds ? undefined : expect.any(String));
});

test.each([
  ['push', { push: {} }],
  ['[push, pullRequest]', { push: {}, pullRequest: {} }],
])('"on: %s" lists events without filters', async (on, triggers) => {
  const { value } = await readPipeline({
    read: async () => Buffer.from(`on: ${on}\njobs: { a: { steps: [run: x] } }`),
  });
  expect(value.on).toEqual(triggers);
});

test('the last occurrence of a cron is the one that walking back by minutes finds', async () => {
  const crons = {
    '* * * * *': () => true,
    '*/7 3 * * *': (date) => date.getUTCHours() === 3 && date.getUTCMinutes() % 7 === 0,
    '0,1,2 0 * * MON': (date) => date.getUTCDay() === 1 && date.getUTCHours() === 0 && date.getUTCMinutes() < 3,
  };
  const span = fc.integer({ min: 0, max: 9 * 86_400_000 });
  const property = fc.property(fc.constantFrom(...Object.keys(crons)), span, span, (cron, start, length) => {
    const after = Date.UTC(2030, 2, 25) + start;
    let minute = Math.floor((after + length) / 60_000) * 60_000;
    while (minute > after && !crons[cron](new Date(minute))) minute -= 60_000;
    expect(lastOccurrence(cron, after, after + length)).toBe(minute > after ? minute : undefined);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
