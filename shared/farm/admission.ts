import type { BuildRequest } from '../builds/build.ts';
import { projectKinds } from '../engines/kinds.ts';
import { InputError } from '../input/input-error.ts';
import { declaredBy, engineStepsOf, type JobPlan } from '../pipeline/job-plan.ts';
import { PIPELINE_FILE } from '../pipeline/schema.ts';
import { hasContainers } from '../providers/pools.ts';
import { findPool, type Repository } from './config.ts';
import type { Farm } from './farm.ts';
import { resolveSecrets } from './secret-grants.ts';

/** Refuses jobs whose secrets or licence cannot work, before any is paid for, and marks those that take a seat. */
export async function admit(
  { secrets, config }: Pick<Farm, 'secrets' | 'config'>,
  repository: Repository,
  build: Pick<BuildRequest, 'ref' | 'trigger'>,
  jobs: JobPlan[],
): Promise<JobPlan[]> {
  const { values, withheld } = await resolveSecrets(secrets, repository, build, jobs);
  const granted = Object.fromEntries(values);

  return jobs.map((job) => {
    const { engine } = job.project ?? {};
    const licence = engine && projectKinds[engine].licence;
    if (!licence) return job;
    const isInContainer = job.pools.flatMap((name) => findPool(config, name) ?? []).some(hasContainers);
    const takesSeat = engineStepsOf(job.steps).map((step) => {
      try {
        return licence.check(declaredBy([job, step], granted), { isInContainer });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const names = withheld.map(({ name }) => name).join(', ');
        const denial = names && ` The farm does not grant ${names} to ${build.ref}.`;
        throw new InputError(error.message + denial, { file: PIPELINE_FILE, line: step.line });
      }
    });
    return takesSeat.includes(true) ? { ...job, seat: engine } : job;
  });
}
