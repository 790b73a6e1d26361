import { randomUUID } from 'node:crypto';
import { act } from '../../functions/api/actions.ts';
import { claim } from '../../functions/api/claim.ts';
import { finish } from '../../functions/api/reports.ts';
import { reconcile } from '../../functions/dispatch/reconcile.ts';
import { tick } from '../../functions/dispatch/tick.ts';
import { acceptBuild } from '../../shared/builds/accept.ts';
import { builds } from '../../shared/builds/collections.ts';
import { loadView } from '../../shared/builds/view.ts';
import { farmConfigSchema } from '../../shared/farm/config.ts';
import { MemoryProvider } from '../stand-ins/memory-provider.ts';
import { MemorySource } from '../stand-ins/memory-source.ts';
import { MemoryBlobs, MemoryRecords } from '../stand-ins/memory-stores.ts';

export const ONE_JOB = 'jobs: { game: { steps: [run: x] } }';
export const PASSED = { state: 'passed' };
export const failure = (layer) => ({ state: 'failed', failure: { layer, message: `A fault of ${layer}.` } });

/** The real functions on a clock that the test moves, with the test playing the runners. For rules about time and order. */
export function memoryFarm({ repositories = [{ name: 'studio/game' }], pools, seats, secrets = {} } = {}) {
  let now = Date.UTC(2030, 0, 1, 12, 0, 30);
  const hints = [];
  const sources = Object.fromEntries(repositories.map(({ name }) => [name, new MemorySource()]));
  const provider = new MemoryProvider();
  const records = new MemoryRecords();

  const farm = {
    config: farmConfigSchema.parse({ repositories, pools, seats }),
    url: 'http://127.0.0.1',
    records,
    blobs: new MemoryBlobs(),
    queue: { wake: async (buildId, delay = 0) => hints.push({ buildId, at: now + delay }) },
    secrets: { get: async (name) => secrets[name], adviceOn: () => 'Set it.' },
    sourceOf: ({ name }) => sources[name],
    providerOf: () => provider,
    now: () => now,
    inform() {},
    warn: (message) => farm.warnings.push(message),

    warnings: [],
    provider,
    source: Object.values(sources)[0],

    async settle() {
      for (let due = hints.findIndex(({ at }) => at <= now); due >= 0; due = hints.findIndex(({ at }) => at <= now)) {
        await reconcile(farm, hints.splice(due, 1)[0].buildId);
      }
    },
    /** Time passes, and then comes a tick. */
    async pass(milliseconds) {
      now += milliseconds;
      await tick(farm);
      await farm.settle();
    },
    commit({ pipeline = ONE_JOB, repository = repositories[0].name, ref = 'refs/heads/main', trigger, message } = {}) {
      const { commit, before } = sources[repository].add(ref, { 'kiln.yml': pipeline ?? undefined }, message);
      return { repository, ref, commit, defaultBranch: 'main', trigger: { event: 'push', before, ...trigger } };
    },
    async deliver(request) {
      now++;
      const { buildId } = await acceptBuild(farm, randomUUID(), request);
      await farm.settle();
      return buildId;
    },
    push: (options) => farm.deliver(farm.commit(options)),
    act: (id, action) => act(farm, id, action).then(farm.settle),
    view: (id) => loadView(records, records.peek(builds, id).value),
    builds: () => records.peekAll(builds).map(({ value }) => value),
    tasks: () => [...provider.tasks.values()].filter(({ isRunning }) => isRunning),
    claim: (task, nonce = 'n'.repeat(32)) => claim(farm, task.request.ticket, { nonce }),
    /** The task's runner reports this outcome, or with none dies without a word. Gives its assignment. */
    async end(task, outcome, report) {
      now++;
      const assignment = await farm.claim(task).catch(() => undefined);
      if (outcome)
        await finish(farm, assignment.token, {
          outcome,
          report: { phases: [], peakMemoryBytes: 1, logBytes: 0, ...report },
        });
      task.isRunning = false;
      await farm.queue.wake(task.request.attemptId.split('-')[0]);
      await farm.settle();
      return assignment;
    },
  };
  return farm;
}

export const pullRequest = (fields) => ({
  ref: 'refs/pull/7/head',
  trigger: { event: 'pullRequest', number: 7, head: 'fix', base: 'main', fork: false, ...fields },
});
