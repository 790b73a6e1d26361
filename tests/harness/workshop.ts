import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipelineOnDisk } from '../../cli/working-copy.ts';
import { build } from '../../runner/engines/build.ts';
import { engineStepFor } from '../../runner/engines/engine-step.ts';
import { test } from '../../runner/engines/test.ts';
import { JobFailure } from '../../runner/job-failure.ts';
import { JobLog } from '../../runner/log/job-log.ts';
import { Phases } from '../../runner/phases.ts';
import { Brake } from '../../runner/processes/brake.ts';
import { MemoryGauge } from '../../runner/processes/memory-gauge.ts';
import { TestLedger } from '../../runner/tests/ledger.ts';
import { variablesOf } from '../../runner/variables.ts';
import { Warnings } from '../../runner/warnings.ts';
import { planJobs } from '../../shared/pipeline/pipeline.ts';
import { temporaryFolder } from './sandbox.ts';

/**
 * The runner's own code for the first step of a repository's first job, with that repository as the workspace and no
 * farm. Programs really run. Only the waits between tries are cut short, and listed in `waits`.
 */
export async function buildStep(
  repo,
  { env, secrets = {}, build: facts, jobNumber = 0, onLog, signal = new AbortController().signal } = {},
) {
  const { file, files } = await pipelineOnDisk(repo.path);
  const job = (await planJobs(file, files, {}))[jobNumber];
  const folder = temporaryFolder();
  const [output, scratch] = ['output', 'scratch'].map((name) => join(folder, name));
  mkdirSync(scratch);
  if (!repo.git('remote')) repo.git('remote', 'add', 'origin', repo.path);

  const log = new JobLog(join(folder, 'log'), Object.values(secrets), {
    gatherMs: 0,
    send: async (_, bytes) => onLog?.(String(bytes)),
  });
  const [waits, notes] = [[], []];
  const request = {
    id: 'b',
    repository: 'studio/game',
    ref: 'refs/heads/main',
    commit: repo.head(),
    trigger: { event: 'push' },
    ...facts,
  };
  const workshop = {
    ...{ workspace: repo.path, output, scratch, previousOutput: '', log },
    assignment: { build: request, job, secrets, attempt: 1, remote: { url: repo.path } },
    warnings: new Warnings(log),
    tests: new TestLedger(repo.path, job.project.folder),
    phases: new Phases(log, () => {}),
    memory: new MemoryGauge(),
    brake: new Brake(),
    noteLicence: async (isHeld) => notes.push(isHeld),
  };
  const [step] = job.steps;
  const limits = {
    signal,
    idleTimeoutMs: step.idleTimeoutMs,
    idleError: new JobFailure({ layer: 'timeout', message: 'Silent.' }),
  };
  const real = engineStepFor(
    workshop,
    { HOME: folder, ...variablesOf(step, workshop), ...env },
    limits,
    new AbortController().signal,
  );
  const wait = async (milliseconds) => (milliseconds < 1000 ? real.wait(milliseconds) : waits.push(milliseconds));
  const failure = await (step.kind === 'test' ? test : build)(step, workshop, { ...real, wait }).catch(
    (error) => error.failure ?? Promise.reject(error),
  );
  await log.close();

  const entries = existsSync(output) ? readdirSync(output, { recursive: true, withFileTypes: true }) : [];
  return {
    ...{ failure, waits, notes, output },
    log: readFileSync(join(folder, 'log'), 'utf8'),
    report: workshop.tests.report(),
    phases: workshop.phases.all.map(({ name }) => name),
    warnings: workshop.warnings.latest ?? [],
    files: entries
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name).slice(output.length + 1)),
  };
}
