import { join } from 'node:path';
import type { Assignment } from '../../shared/api/runner-protocol.ts';
import { isFromFork } from '../../shared/builds/trigger.ts';
import { folderFor } from '../../shared/cache/catalog/pointer.ts';
import { messageOf } from '../../shared/input/input-error.ts';
import type { JobLog } from '../log/job-log.ts';
import type { Surroundings } from '../surroundings.ts';
import { Breaker } from './breaker.ts';
import { leaseWorkspace, mayRetain } from './retained.ts';
import { leaseSteadySite } from './steady-site.ts';

function nameOf({ build, job }: Assignment): string {
  return folderFor(`${build.repository} ${job.name}`);
}

/** A fork can neither trip it nor clear it. */
export function breakerFor(assignment: Assignment, { host }: Surroundings): Breaker | undefined {
  if (!host || isFromFork(assignment.build.trigger)) return undefined;
  return new Breaker(join(host, 'breakers', nameOf(assignment)));
}

/** Where the workspace lies: in a retained site, else in one with a steady path, else in the task's own folder. */
export async function chooseSite(
  assignment: Assignment,
  { host, workspaces }: Surroundings,
  { folder, log, isReset }: { folder: string; log: JobLog; isReset: boolean },
): Promise<{ site: string } & Disposable> {
  try {
    if (workspaces && mayRetain(assignment)) {
      const lease = await leaseWorkspace(workspaces, assignment, { isReset });
      if (!lease) log.say('Every retained workspace is busy, so this job has a fresh one.');
      else log.say(`${lease.isReused ? 'Reusing' : 'Starting'} the retained workspace ${lease.site}`);
      if (lease) return lease;
    }
    if (host && assignment.job.cache?.folders.length)
      return leaseSteadySite(join(host, 'sites'), nameOf(assignment), folder);
  } catch (error) {
    log.say(`No workspace could be retained, so this job has a fresh one: ${messageOf(error)}`);
  }
  return { site: folder, [Symbol.dispose]: () => {} };
}
