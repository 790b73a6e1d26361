import assert from 'node:assert';
import { act } from '../../../functions/api/actions.ts';
import { tick } from '../../../functions/dispatch/tick.ts';
import { acceptBuild } from '../../../shared/builds/accept.ts';
import { unfinished } from '../../../shared/builds/collections.ts';
import { checkEnd } from './invariants.ts';
import { World } from './world.ts';

const LONGEST_MS = 6 * 3_600_000;

const job = (keys) => `{ ${keys} timeout: 1m, steps: [run: x] }`;
const licensed = (keys) => `{ ${keys} timeout: 1m, steps: [build: { target: iOS }] }`;
const UNITY = 'engine: unity\nengineVersion: 6000.0.1f1\nenv: { UNITY_EMAIL: a, UNITY_PASSWORD: b }';
const pipelines = [
  `${UNITY}\njobs: { one: ${licensed('')}, two: ${licensed('runsOn: [spare],')} }`,
  `${UNITY}\njobs: { one: ${licensed('runsOn: [spare, office],')}, lint: ${job('')} }`,
  `jobs: { one: ${job('')} }`,
  `jobs: { test: ${job('')}, pack: ${job('needs: test, runsOn: [spare, office],')} }`,
  `jobs: { wide: ${job('matrix: { n: [1, 2] }, runsOn: [office, spare],')}, last: ${job('needs: wide,')} }`,
];

/** One schedule. It throws if an invariant breaks, and otherwise gives the world as it ended. */
export async function simulate(seed, { storm = false, crashAt = -1, ticks = true } = {}) {
  const world = new World(seed, { storm, crashAt });
  const { scheduler, random, records } = world;
  const start = scheduler.now;
  const pushes = Array.from({ length: 2 + random.below(2) }, (_, index) => newPush(world, index));

  let busyUsers = pushes.length;
  for (const push of pushes)
    scheduler.spawn(random.below(8000), () => deliverAndMeddle(world, push).then(() => busyUsers--));
  const tickSoon = () =>
    scheduler.spawn(60_000, () => {
      tickSoon();
      return world.call(tick);
    });
  if (ticks) tickSoon();

  try {
    await scheduler.run(() => {
      assert(scheduler.now - start < LONGEST_MS, 'the builds did not end');
      return busyUsers === 0 && records.peekAll(unfinished).length === 0;
    });
    checkEnd(world, pushes);
  } catch (cause) {
    throw new Error(`simulate(${seed}, ${JSON.stringify({ storm, crashAt, ticks })}): ${cause.message}`, { cause });
  }
  return world;
}

function newPush({ random, sources }, index) {
  const repository = random.pick(['studio/a', 'studio/a', 'studio/b']);
  const ref = random.pick(['refs/heads/main', 'refs/heads/topic', 'refs/heads/topic', 'refs/pull/1/head']);
  const pipeline = random.chance(0.05) ? 'jbos: {}' : random.pick(pipelines);
  const { commit, before } = sources[repository].add(ref, { 'kiln.yml': pipeline });
  const event = ref.includes('pull')
    ? { event: 'pullRequest', number: 1, head: 'fix', base: 'main', fork: true }
    : { event: 'push' };
  const trigger = { ...event, before, pushedAt: index + 1 };
  return { delivery: `delivery-${index}`, request: { repository, ref, commit, defaultBranch: 'main', trigger } };
}

/** Delivers a push until it is acknowledged, perhaps once more, and then does what people do to builds. */
async function deliverAndMeddle(world, { delivery, request }) {
  const { random, scheduler } = world;
  const insist = async (call) => {
    for (;;) {
      try {
        return await world.call(call);
      } catch (error) {
        if (error.status === 409) return undefined;
        if (!error.isInjected) throw error;
      }
    }
  };
  const deliver = () => insist((farm) => acceptBuild(farm, delivery, request));
  const [first, ...repeats] = await Promise.all(random.chance(0.3) ? [deliver(), deliver()] : [deliver()]);
  for (const repeat of repeats) assert.strictEqual(repeat.buildId, first.buildId);

  if (request.trigger.fork) {
    await scheduler.sleep(random.below(5000));
    await insist((farm) => act(farm, first.buildId, 'approve'));
  }
  if (random.chance(0.2)) {
    await scheduler.sleep(random.below(8000));
    await insist((farm) => act(farm, first.buildId, 'cancel'));
  }
  if (random.chance(0.3)) {
    await scheduler.sleep(random.below(90_000));
    await world.call((farm) => act(farm, first.buildId, 'retry')).catch((error) => scheduler.judge(error));
    // A retry is no approval.
    if (request.trigger.fork) await insist((farm) => act(farm, first.buildId, 'approve'));
  }
}
