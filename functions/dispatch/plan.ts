import type { Build, Ending, Job } from '../../shared/builds/build.ts';
import { failed } from '../../shared/builds/outcome.ts';
import { storePlans } from '../../shared/builds/stored-plans.ts';
import { admit } from '../../shared/farm/admission.ts';
import type { Repository } from '../../shared/farm/config.ts';
import type { Farm } from '../../shared/farm/farm.ts';
import { filesAt } from '../../shared/forges/files.ts';
import { type Commit, SourceError } from '../../shared/forges/source.ts';
import { InputError, messageOf } from '../../shared/input/input-error.ts';
import type { JobPlan } from '../../shared/pipeline/job-plan.ts';
import { planJobs, readPipeline } from '../../shared/pipeline/pipeline.ts';
import { PIPELINE_FILE } from '../../shared/pipeline/schema.ts';
import { asksToSkip, type ChangedFiles, reasonToSkip } from '../../shared/pipeline/triggers.ts';
import type { Planning } from './decide/planning.ts';
import { withHistory } from './history.ts';

const MAX_TITLE_LENGTH = 200;
// A DynamoDB item holds 400 kB. The rest is for the changed files, and for what happens to each job.
const MAX_JOBS_BYTES = 200_000;

/** Reads kiln.yml at the build's commit. A fault in the file is the build's verdict, and any other is tried again. */
export async function planBuild(farm: Farm, repository: Repository, build: Build): Promise<Planning> {
  try {
    const commit = await farm.sourceOf(repository).commit(build.commit);
    if (!commit) throw new SourceError(`${repository.name} has no commit ${build.commit}.`);
    const title = (commit.message.split('\n', 1)[0] ?? '').slice(0, MAX_TITLE_LENGTH).toWellFormed();
    const found = { commit: commit.id, title };
    const jobs = await jobsOf(farm, repository, build, commit).catch(endingFor);
    if (!Array.isArray(jobs)) return { ...found, result: { ending: jobs } };
    return { ...found, result: { jobs: jobs.map(newJob), plans: await storePlans(farm.blobs, build.id, jobs) } };
  } catch (error) {
    farm.warn(`Could not plan build ${build.id}`, error);
    return { fault: { layer: error instanceof SourceError ? 'git' : 'start-up', message: messageOf(error) } };
  }
}

async function jobsOf(farm: Farm, repository: Repository, build: Build, commit: Commit): Promise<JobPlan[] | Ending> {
  const { ref, trigger } = build;
  const source = farm.sourceOf(repository);
  const files = filesAt(source, commit.id);
  const skipped = (reason: string): Ending => ({ state: 'skipped', reason });
  // A push's message was in its payload. A pull request's is only known now.
  if (trigger.event === 'pullRequest' && asksToSkip(commit.message))
    return skipped('the commit message asks to skip CI');

  const file = await readPipeline(files);
  if (!file && trigger.event === 'manual') throw new InputError(`There is no ${PIPELINE_FILE} in this commit.`);
  if (!file) return skipped(`there is no ${PIPELINE_FILE} in this commit`);

  const changedFiles: ChangedFiles = async () => {
    if (trigger.event !== 'pullRequest') return trigger.event === 'push' ? trigger.changedFiles : undefined;
    const changed = await source.changedFiles(trigger.base, commit.id);
    // It was merged meanwhile, and what it changed can no longer be told.
    return changed?.length ? changed : undefined;
  };
  const reason = await reasonToSkip(file.value.on, ref, trigger, changedFiles);
  if (reason !== undefined) return skipped(reason);

  const { jobs: only, pool } = trigger.event === 'manual' ? trigger : { jobs: [] };
  const jobs = await planJobs(file, files, { only, farm: pool === undefined ? farm.config : undefined });
  checkRecordSize(jobs);
  const placed = pool === undefined ? jobs : jobs.map((job) => ({ ...job, pools: [pool] }));
  return withHistory(farm.records, build, await admit(farm, repository, build, placed));
}

function endingFor(error: unknown): Ending {
  if (!(error instanceof InputError)) throw error;
  return failed({ layer: 'config', message: error.message, ...error.place });
}

function checkRecordSize(jobs: JobPlan[]): void {
  if (Buffer.byteLength(JSON.stringify(jobs.map(newJob))) <= MAX_JOBS_BYTES) return;
  const cause = 'the names, needs and images of all the jobs are past the limit of 200 kB. Shorten them.';
  throw new InputError(cause, { file: PIPELINE_FILE, line: 1 });
}

function newJob({ key, name, needs, pools, machine, timeoutMs, seat, shard }: JobPlan): Job {
  return {
    key,
    name,
    needs,
    pools,
    machine,
    timeoutMs,
    seat,
    shardOf: shard?.of,
    state: 'waiting',
    attempts: 0,
    faults: 0,
  };
}
