import { findPool } from '../farm/config.ts';
import { InputError } from '../input/input-error.ts';
import { unknownName } from '../input/nearest.ts';
import { formatDuration } from '../input/quantities.ts';
import { taskSizeFor } from '../providers/ecs/sizes.ts';
import { isImageName, PLAIN_IMAGE } from '../providers/images.ts';
import { hasContainers } from '../providers/pools.ts';
import type { Machine } from '../providers/provider.ts';
import { buildStepsOf, engineStepsOf, type JobPlan, type StepPlan } from './job-plan.ts';
import type { Scope } from './scope.ts';

const DEFAULT_TIMEOUT_MS = 2 * 3_600_000;
const MACHINE_KEYS = ['image', 'cpu', 'memory', 'disk'] as const;

/** Where a job may run, on what and for how long. It must be within the limits of every pool that it names. */
export function placementOf(
  steps: StepPlan[],
  scope: Scope,
): Pick<JobPlan, 'pools' | 'machine' | 'machineKeys' | 'timeoutMs'> {
  const { job, farm, fill, placeOf } = scope;
  const known = Object.keys(farm?.pools ?? {});
  const asked = job.runsOn?.map((name, index) => fill(name, ['runsOn', index]));
  const names = [asked, farm?.runsOn].find((list) => list?.length) ?? known.slice(0, 1);
  const targets = buildStepsOf(steps).map(({ target }) => target);
  const machine = machineOf(targets[0] ?? engineStepsOf(steps)[0]?.target, scope);
  let timeoutMs = job.timeout ?? DEFAULT_TIMEOUT_MS;

  for (const [index, name] of farm ? names.entries() : []) {
    const pool = farm && findPool(farm, name);
    if (!pool) throw new InputError(unknownName('pool', name, known), placeOf(['runsOn', index]));
    const refusal = (key: string, limit: string): InputError =>
      new InputError(`this ${key} is past the limit of ${limit} on the pool "${name}".`, placeOf([key]));
    if ((job.timeout ?? 0) > pool.maxTimeout) throw refusal('timeout', formatDuration(pool.maxTimeout));
    if (hasContainers(pool)) checkImage(targets, name, scope);
    const size = pool.provider === 'ecs' ? taskSizeFor(machine, pool) : undefined;
    if (size && 'limit' in size) throw refusal(size.key, size.limit);
    timeoutMs = Math.min(timeoutMs, pool.maxTimeout);
  }
  const machineKeys = MACHINE_KEYS.filter((key) => job[key] !== undefined);
  return { pools: [...new Set(names)], machine, machineKeys, timeoutMs };
}

function checkImage(targets: string[], pool: string, { job, project, placeOf }: Scope): void {
  if (job.image !== undefined || !project || project.module) return;
  const lacking = targets.find((target) => !project.imageFor(target));
  const advice = `Set "image", or use "runsOn" with a pool whose host has the engine.`;
  if (lacking) throw new InputError(`no public image builds ${lacking} on the pool "${pool}". ${advice}`, placeOf([]));
  if (new Set(targets.map(project.imageFor)).size > 1)
    throw new InputError(
      `${targets.join(' and ')} need different images. Give each a job, with "matrix".`,
      placeOf([]),
    );
}

function machineOf(target: string | undefined, { job, project, fill, placeOf }: Scope): Machine {
  const image = job.image === undefined ? (project?.imageFor(target) ?? PLAIN_IMAGE) : fill(job.image, ['image']);
  if (!isImageName(image)) {
    const advice = 'Write one such as debian:12 or ghcr.io/studio/tools:1.4, in lower case up to its tag.';
    throw new InputError(`${JSON.stringify(image.slice(0, 80))} is not an image's name. ${advice}`, placeOf(['image']));
  }
  return { image, cpu: job.cpu, memoryBytes: job.memory, diskBytes: job.disk };
}
