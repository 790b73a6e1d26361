import { describe, expect, test } from 'vitest';
import { memoryFarm, PASSED, pullRequest } from '../harness/memory-farm.ts';
import { ACCOUNT, SERIAL, ulfFor, WITH_SERIAL } from '../unity/studio.ts';

const game = (keys = '') =>
  `engine: unity\nengineVersion: 6000.0.1f1\njobs:\n  game: { ${keys} steps: [build: { target: Android }] }`;

function farmWith(
  secrets,
  { grant = {}, names = ['studio/game'], pools = { aws: { provider: 'ecs', maxJobs: 9 } }, seats } = {},
) {
  const granted = Object.fromEntries(Object.keys(secrets).map((name) => [name, grant]));
  return memoryFarm({ repositories: names.map((name) => ({ name, secrets: granted })), pools, seats, secrets });
}

test('jobs queue for a seat before any task is started, and those that need none pass them', async () => {
  const farm = farmWith(WITH_SERIAL);
  const id = await farm.push({ pipeline: game('matrix: { n: [1, 2, 3] },') });
  await farm.push();
  expect([farm.tasks().length, (await farm.view(id)).jobs[2].reason]).toEqual([
    3,
    'it waits for a seat of the unity licence',
  ]);
  await farm.end(farm.tasks()[0], PASSED);
  expect((await farm.view(id)).jobs.map(({ state }) => state)).toEqual(['passed', 'running', 'running']);
});

test('repositories take turns at the seats', async () => {
  const farm = farmWith(WITH_SERIAL, { names: ['studio/a', 'studio/b'], seats: { unity: 1 } });
  for (const repository of ['studio/a', 'studio/a', 'studio/a', 'studio/b'])
    await farm.push({ repository, pipeline: game() });
  const order = [];
  while (farm.tasks().length > 0) order.push((await farm.end(farm.tasks()[0], PASSED)).build.repository);
  expect(order).toEqual(['studio/a', 'studio/b', 'studio/a', 'studio/a']);
});

test.each([
  ['a .ulf file by itself', { UNITY_LICENSE: ulfFor('any') }],
  ["the host's own licence", {}],
])('%s takes no seat', async (_, secrets) => {
  const farm = farmWith(secrets, { pools: { office: { provider: 'local', maxJobs: 9 } } });
  await farm.push({ pipeline: game('matrix: { n: [1, 2, 3] },') });
  expect(farm.tasks()).toHaveLength(3);
});

describe('no task is started for', () => {
  test.each([
    ['no licence, in a container', {}, 'Unity has no licence in a container'],
    [
      'a serial without a password',
      { UNITY_SERIAL: SERIAL, UNITY_EMAIL: 'a' },
      'with a serial also needs UNITY_PASSWORD.',
    ],
    [
      'half an account beside a .ulf file',
      { UNITY_LICENSE: ulfFor('any'), UNITY_PASSWORD: 'a' },
      'also needs UNITY_EMAIL.',
    ],
    ['half a Personal account', { UNITY_EMAIL: 'a' }, 'Unity Personal also needs UNITY_PASSWORD.'],
    ['a serial that is cut short', { ...ACCOUNT, UNITY_SERIAL: SERIAL.slice(0, -1) }, 'UNITY_SERIAL must look like'],
    ['a .ulf file that is cut short', { UNITY_LICENSE: ulfFor('any').slice(0, 80) }, 'all the text of a .ulf file'],
    ['a toolset without its server', { UNITY_LICENSING_TOOLSET: 'a' }, 'also needs UNITY_LICENSING_SERVER.'],
    ['a server without its scheme', { UNITY_LICENSING_SERVER: 'licences:8080' }, 'must look like http://'],
  ])('%s', async (_, secrets, message) => {
    const farm = farmWith(secrets);
    const { failure } = await farm.view(await farm.push({ pipeline: game() }));
    expect([failure, farm.tasks()]).toMatchObject([
      { layer: 'config', line: 4, message: expect.stringContaining(message) },
      [],
    ]);
  });

  test('a keystore without its passwords', async () => {
    const farm = farmWith({ ...WITH_SERIAL, ANDROID_KEYSTORE_BASE64: 'a2V5' });
    const { failure } = await farm.view(await farm.push({ pipeline: game('secrets: ANDROID_KEYSTORE_BASE64,') }));
    expect([failure.message, farm.tasks()]).toEqual([expect.stringContaining('also needs ANDROID_KEYSTORE_PASS'), []]);
  });

  test('a ref that is not granted the licence, and the failure says so', async () => {
    const farm = farmWith(WITH_SERIAL, { grant: { branches: ['main'] } });
    const { failure } = await farm.view(await farm.push({ pipeline: game(), ...pullRequest() }));
    expect([failure.message, farm.tasks()]).toEqual([
      expect.stringMatching(/does not grant UNITY_EMAIL, .* to refs\/pull\/7/),
      [],
    ]);
  });
});
