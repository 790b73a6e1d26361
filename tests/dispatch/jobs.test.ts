import { describe, expect, test } from 'vitest';
import { heartbeat } from '../../functions/api/reports.ts';
import { SourceError } from '../../shared/forges/source.ts';
import { failure, memoryFarm, PASSED } from '../harness/memory-farm.ts';
import { statesOf } from '../harness/pipelines.ts';

const MINUTE = 60_000;
const pipeline = `
jobs:
  ship: { needs: [pack], steps: [run: x] }
  pack: { needs: [test], steps: [run: x] }
  test: { matrix: { n: [1, 2] }, steps: [run: x] }
`;

describe('needs', () => {
  test('a job waits for every cell of what it needs', async () => {
    const farm = memoryFarm();
    const id = await farm.push({ pipeline });
    await farm.end(farm.tasks()[0], PASSED);
    expect(statesOf(await farm.view(id))).toEqual({
      'test (1)': 'passed',
      'test (2)': 'running',
      pack: 'waiting',
      ship: 'waiting',
    });
    for (let left = 3; left > 0; left--) await farm.end(farm.tasks()[0], PASSED);
    expect((await farm.view(id)).state).toBe('passed');
  });

  test('a failure skips all that depends on it, lets the rest finish, and a retry runs only what did not pass', async () => {
    const farm = memoryFarm();
    const id = await farm.push({ pipeline });
    await farm.end(farm.tasks()[0], failure('step'));
    await expect(farm.act(id, 'retry')).rejects.toThrow('has not ended yet');
    await farm.end(farm.tasks()[0], PASSED);
    const failed = await farm.view(id);
    expect(statesOf(failed)).toEqual({ 'test (1)': 'failed', 'test (2)': 'passed', pack: 'skipped', ship: 'skipped' });
    expect(failed).toMatchObject({ state: 'failed', failure: { message: 'A fault of step.' } });
    expect(failed.jobs[2].reason).toBe('it needs test (1), which did not pass');

    await farm.act(id, 'retry');
    const ran = [];
    while (farm.tasks().length > 0) ran.push((await farm.end(farm.tasks()[0], PASSED)).job.name);
    expect(ran).toEqual(['test (1)', 'pack', 'ship']);
    expect((await farm.view(id)).state).toBe('passed');
    await expect(farm.act(id, 'retry')).rejects.toThrow('has no failed job');
  });
});

describe('retries', () => {
  test.each(['step', 'engine', 'timeout', 'artifacts', 'config'])('a failure of %s is final at once', async (layer) => {
    const farm = memoryFarm();
    const id = await farm.push();
    await farm.end(farm.tasks()[0], failure(layer));
    await farm.pass(MINUTE);
    expect((await farm.view(id)).jobs[0]).toMatchObject({ state: 'failed', attempts: { length: 1 } });
  });

  test.each([
    ['git', failure('git')],
    ['upload', failure('upload')],
    ['provider', undefined],
  ])('a fault of %s is tried three times in all, after a wait', async (layer, outcome) => {
    const farm = memoryFarm();
    const id = await farm.push();
    for (let attempt = 1; attempt <= 3; attempt++) {
      await farm.end(farm.tasks()[0], outcome);
      expect(farm.tasks()).toEqual([]);
      await farm.pass(MINUTE);
    }
    expect((await farm.view(id)).jobs[0]).toMatchObject({
      state: 'failed',
      failure: { layer },
      attempts: { length: 3 },
    });
  });

  test('a repository that cannot be read fails the build with the cause, and a retry plans again', async () => {
    const farm = memoryFarm();
    farm.source.readFile = () => Promise.reject(new SourceError('The server is down.'));
    const id = await farm.push();
    await farm.pass(MINUTE);
    expect((await farm.view(id)).state).toBe('queued');
    await farm.pass(MINUTE);
    expect(await farm.view(id)).toMatchObject({
      state: 'failed',
      failure: { layer: 'git', message: 'The server is down.' },
    });
    delete farm.source.readFile;
    await farm.act(id, 'retry');
    expect((await farm.view(id)).state).toBe('running');
  });
});

describe('cancelling', () => {
  test('asks the runner to stop, keeps its slot until it has, and uses force after the grace', async () => {
    const farm = memoryFarm({ pools: { local: { provider: 'local', maxJobs: 1 } } });
    const [first, second] = [await farm.push({ pipeline }), await farm.push()];
    const [task] = farm.tasks();
    const { token } = await farm.claim(task);
    await farm.act(first, 'cancel');
    expect(task).toMatchObject({ isAskedToStop: true, isRunning: true });
    expect(await heartbeat(farm, token, {})).toEqual({ stop: true });
    expect((await farm.view(second)).state).toBe('queued');

    await farm.pass(30_000);
    expect(task.isRunning).toBe(false);
    await farm.pass(0);
    expect(Object.values(statesOf(await farm.view(first)))).toEqual(Array(4).fill('cancelled'));
    expect((await farm.view(second)).state).toBe('running');
  });

  test('a runner that then reports a pass does not turn the build green', async () => {
    const farm = memoryFarm();
    const id = await farm.push();
    const [task] = farm.tasks();
    const { token } = await farm.claim(task);
    await farm.act(id, 'cancel');
    farm.claim = async () => ({ token });
    await farm.end(task, PASSED);
    expect((await farm.view(id)).state).toBe('cancelled');
  });

  test('a build whose repository is no longer listed is cancelled', async () => {
    const farm = memoryFarm();
    const id = await farm.push();
    farm.config.repositories = [];
    await farm.pass(0);
    await farm.end(farm.tasks()[0]);
    expect(await farm.view(id)).toMatchObject({
      state: 'cancelled',
      reason: 'the farm no longer lists its repository',
    });
  });
});

describe('deadlines', () => {
  const firstOutcome = async (farm, id) => {
    for (let ticks = 0; ticks < 3; ticks++) await farm.pass(MINUTE);
    return (await farm.view(id)).jobs[0].attempts[0].outcome;
  };

  test('a runner that falls silent is ended, and the job is tried again', async () => {
    const farm = memoryFarm();
    const id = await farm.push();
    await farm.claim(farm.tasks()[0]);
    await farm.pass(2 * MINUTE);
    expect((await firstOutcome(farm, id)).failure.message).toBe('The runner stopped sending heartbeats.');
    await farm.pass(MINUTE);
    expect((await farm.view(id)).jobs[0].attempts).toHaveLength(2);
  });

  test('a farm that was itself away for an hour does not blame the runner', async () => {
    const farm = memoryFarm();
    const id = await farm.push();
    const [task] = farm.tasks();
    const { token } = await farm.claim(task);
    await farm.pass(60 * MINUTE);
    await heartbeat(farm, token, {});
    await farm.pass(MINUTE);
    await farm.end(task, PASSED);
    expect((await farm.view(id)).jobs[0]).toMatchObject({ state: 'passed', attempts: { length: 1 } });
  });

  test('a runner that ignores its timeout is stopped, and the job is not retried', async () => {
    const farm = memoryFarm();
    const id = await farm.push({ pipeline: 'jobs: { game: { timeout: 5m, steps: [run: x] } }' });
    const [task] = farm.tasks();
    const { token } = await farm.claim(task);
    let minutes = 0;
    for (; !(await heartbeat(farm, token, {})).stop; minutes += 0.5) await farm.pass(MINUTE / 2);
    expect(minutes).toBe(16);
    expect((await firstOutcome(farm, id)).failure).toEqual({
      layer: 'timeout',
      message: 'The job ran past its timeout of 5m.',
    });
    expect((await farm.view(id)).state).toBe('failed');
  });

  test("a provider that cannot launch ends the attempt at the start deadline, in the provider's words", async () => {
    const farm = memoryFarm();
    farm.provider.launch = () => Promise.reject(new Error('Access denied.'));
    const id = await farm.push();
    await farm.pass(15 * MINUTE);
    expect((await firstOutcome(farm, id)).failure).toEqual({
      layer: 'start-up',
      message: 'No runner took the job within 15m. The provider said: Access denied.',
    });
  });
});

test.each([
  [[[0], [1]], 'passed', undefined],
  [[[0, 1], [1]], 'failed', 'test'],
])('shards that ran no test in the runs %j have %s', async (unproven, state, layer) => {
  const farm = memoryFarm();
  const id = await farm.push({ pipeline: 'jobs: { t: { shards: 2, steps: [{ run: x, results: a.xml }] } }' });
  for (const unprovenRuns of unproven) await farm.end(farm.tasks()[0], PASSED, { unprovenRuns });
  expect(await farm.view(id)).toMatchObject({ state, failure: layer && { layer } });
});
