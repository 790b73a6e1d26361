import { claim } from '../../../functions/api/claim.ts';
import { finish, heartbeat, noteLicence } from '../../../functions/api/reports.ts';
import { parseAttemptId } from '../../../shared/builds/attempt.ts';
import { checkStart } from './invariants.ts';

const report = { phases: [], peakMemoryBytes: 0, logBytes: 0 };
const failed = (layer) => ({ state: 'failed', failure: { layer, message: 'It failed.' } });

/** A task as providers really run them: it may never come up, come up twice, hang, or die without a word. */
export function startRunner(world, pool, task) {
  if (world.strikes('task that never starts', 0.02)) return;
  const copies = world.strikes('task started twice', 0.1) ? 2 : 1;
  let running = copies;
  for (let copy = 0; copy < copies; copy++) {
    world.scheduler.spawn(world.random.below(2000), async () => {
      try {
        await runJob(world, pool, task);
      } finally {
        if (--running === 0) task.isRunning = false;
        world.hint(parseAttemptId(task.request.attemptId).buildId);
      }
    });
  }
}

async function runJob(world, pool, task) {
  const { random, scheduler } = world;
  const patiently = async (call) => {
    while (task.isRunning) {
      try {
        return await world.call(call);
      } catch (error) {
        if (!error.isInjected) throw error;
        await scheduler.sleep(500);
      }
    }
  };

  const nonce = String(random.below(2 ** 30));
  const assignment = await patiently((farm) => claim(farm, task.request.ticket, { nonce }));
  if (!assignment || !task.isRunning) return;
  const { token, build, job, attempt } = assignment;
  const run = { id: task.request.attemptId, pool, task, buildId: build.id, job, attempt };
  checkStart(world, run);
  world.runs.push(run);
  // As the real runner: the farm hears before the activation, and after the return.
  if (job.seat && (await patiently((farm) => noteLicence(farm, token, { isHeld: true }).then(() => true))))
    run.isActive = true;

  if (world.strikes('runner that hangs', 0.04)) await new Promise(() => {});
  const isDeaf = world.strikes('runner that will not stop', 0.01);
  let isStopping = false;
  for (let beats = isDeaf ? 100 : random.below(2); beats > 0 && task.isRunning && (isDeaf || !isStopping); beats--) {
    await scheduler.sleep(isDeaf ? 50_000 : 10_000);
    const reply = await patiently((farm) => heartbeat(farm, token, {}));
    isStopping = task.isAskedToStop || reply?.stop;
  }
  await scheduler.sleep(random.below(3000));
  if (!task.isRunning || world.strikes('runner that dies', 0.08)) return;

  run.isActive = false;
  if (job.seat) await patiently((farm) => noteLicence(farm, token, { isHeld: false }));
  if (isStopping || world.strikes('fault of the infrastructure', 0.08)) run.outcome = failed('upload');
  else run.outcome = random.chance(0.15) ? failed('step') : { state: 'passed' };
  await patiently((farm) => finish(farm, token, { outcome: run.outcome, report }));
  await scheduler.sleep(random.below(50));
}
