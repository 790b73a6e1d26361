import { randomUUID } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { basename, resolve } from 'node:path';
import { acceptBuild } from '../../shared/builds/accept.ts';
import { planPruning } from '../../shared/cache/catalog/prune.ts';
import { admit } from '../../shared/farm/admission.ts';
import { cacheOf } from '../../shared/farm/caches.ts';
import { type FarmConfig, farmConfigSchema } from '../../shared/farm/config.ts';
import { filesAt } from '../../shared/forges/files.ts';
import { inPlace } from '../../shared/git/clones.ts';
import { GitSource } from '../../shared/git/git-source.ts';
import { InputError } from '../../shared/input/input-error.ts';
import { checked } from '../../shared/input/json.ts';
import { type JobPlan, secretsUsedBy } from '../../shared/pipeline/job-plan.ts';
import { planJobs, readPipeline } from '../../shared/pipeline/pipeline.ts';
import { PIPELINE_FILE } from '../../shared/pipeline/schema.ts';
import { Client } from '../client/client.ts';
import { downloadArtifacts } from '../client/download.ts';
import { watch } from '../client/watch.ts';
import type { ExitCode } from '../exit-codes.ts';
import { startLocalFarm } from '../farm/local-farm.ts';
import { newRunFolder } from '../farm/run-folder.ts';
import { downloadRows, summaryOf } from '../terminal/build-text.ts';
import { print, printJson, tell } from '../terminal/print.ts';
import { allBut, defaultBranchOf, headOf, isDirty, repositoryRoot, snapshot } from '../working-copy.ts';

const POOL = 'local';

interface RunOptions {
  out: string;
  dirty?: boolean;
  cold?: boolean;
  passEnv?: string[];
  json?: boolean;
}

/** Starts a whole farm for one build, so that a job behaves here as it does after a push. */
export async function run(only: string[], options: RunOptions): Promise<ExitCode> {
  const root = await repositoryRoot();
  if (!root)
    throw new InputError(
      'This folder is not in a git repository, and "kiln run" builds a commit. Start with: git init',
    );
  await using folder = await newRunFolder(root);
  const { ref, commit } = await commitToBuild(root, options, folder.path);
  const jobs = await jobsAt(root, commit, only);

  const name = `local/${basename(root)
    .replace(/[^\w.-]/g, '-')
    .slice(0, 100)}`;
  const config = configFor(name, root, jobs, options.passEnv);
  const token = randomUUID();
  const farm = await startLocalFarm({
    config,
    folder: folder.path,
    host: '127.0.0.1',
    port: 0,
    token,
    jobsOutliveFarm: false,
    inform: () => {},
    warn: tell,
  });
  try {
    const trigger = { event: 'manual', jobs: only, pool: POOL, isCold: options.cold } as const;
    const request = { repository: name, ref, commit, defaultBranch: await defaultBranchOf(root), trigger };
    for (const repository of config.repositories) await admit(farm, repository, request, jobs);
    const { buildId } = await acceptBuild(farm, 'run', request);

    const client = new Client(farm.url, token);
    const { build, exitCode } = await watch(client, await client.build(buildId), farm.killJobs);
    const downloads = await downloadArtifacts(client, build, build.jobs, options.out);
    if (options.json) printJson({ ...build, artifacts: downloads });
    else
      print([...summaryOf(process.stdout, build), ...(downloads.length > 0 ? ['', ...downloadRows(downloads)] : [])]);
    await planPruning(cacheOf(farm, name), config.keep.caches)
      .then(({ carryOut }) => carryOut())
      .catch((error) => farm.warn('Old caches were not removed', error));
    return exitCode;
  } finally {
    await farm.close();
  }
}

async function commitToBuild(
  root: string,
  { dirty, out }: RunOptions,
  scratch: string,
): Promise<{ ref: string; commit: string }> {
  const { ref, commit } = await headOf(root);
  const sources = await allBut(root, resolve(out));
  if (dirty) return { ref, commit: await snapshot(root, commit, sources, scratch) };
  if (!commit) throw new InputError('This repository has no commit yet. Make one, or add --dirty.');
  if (await isDirty(root, sources)) tell('Uncommitted changes are not built. Add --dirty to build them.');
  return { ref, commit };
}

async function jobsAt(root: string, commit: string, only: string[]): Promise<JobPlan[]> {
  const files = filesAt(new GitSource(inPlace(root)), commit);
  const file = await readPipeline(files);
  if (!file)
    throw new InputError(`No ${PIPELINE_FILE} is committed at the root of ${root}. Commit one, or add --dirty.`);
  const jobs = await planJobs(file, files, { only });
  if (jobs.some(({ pools }) => pools.length > 0)) tell('Every job runs on this machine, whatever its "runsOn" says.');
  return jobs;
}

/** Whoever runs the command is the operator too, so every secret that the jobs name is granted. */
function configFor(name: string, root: string, jobs: JobPlan[], passEnv: string[] = []): FarmConfig {
  const uses = jobs.flatMap(secretsUsedBy).filter((use) => !use.isOptional || process.env[use.name]);
  const secrets = Object.fromEntries(uses.map((use) => [use.name, {}]));
  const maxJobs = Math.max(2, Math.floor(availableParallelism() / 4));
  const pools = { [POOL]: { provider: 'local', maxJobs, passEnv } };
  return checked('--pass-env', { repositories: [{ name, url: root, secrets }], pools }, farmConfigSchema);
}
