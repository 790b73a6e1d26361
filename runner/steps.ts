import { randomUUID } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Failure, failureAt } from '../shared/builds/outcome.ts';
import type { Exit } from '../shared/engines/engine.ts';
import { formatDuration } from '../shared/input/quantities.ts';
import type { StepPlan } from '../shared/pipeline/job-plan.ts';
import { PIPELINE_FILE } from '../shared/pipeline/schema.ts';
import { describeExit } from '../shared/providers/host-processes.ts';
import { build } from './engines/build.ts';
import { engineStepFor } from './engines/engine-step.ts';
import { test } from './engines/test.ts';
import { JobFailure } from './job-failure.ts';
import { timeLimit } from './signals.ts';
import type { StepContext } from './step-context.ts';
import { withResults } from './tests/result-files.ts';
import { variablesOf } from './variables.ts';
import { contextFor, type Workshop } from './workshop.ts';

// inherit_errexit carries the rule into $(…). The bash 3 of macOS lacks it.
const STRICT_BASH = 'shopt -s inherit_errexit 2>/dev/null; set -eo pipefail; . "$0"';

/** After `jobSignal` a step may still give back what it holds, until `lastMoment`. */
export async function runStep(
  step: StepPlan,
  workshop: Workshop,
  jobSignal: AbortSignal,
  lastMoment: AbortSignal,
): Promise<void> {
  const { timeoutMs, idleTimeoutMs } = step;
  const signals = [jobSignal];
  if (timeoutMs !== undefined) {
    signals.push(
      timeLimit(timeoutMs, failureOf(step, 'timeout', `ran past its timeout of ${formatDuration(timeoutMs)}.`)),
    );
  }
  const silence = `printed nothing for ${formatDuration(idleTimeoutMs)}, its idleTimeout, and was stopped.`;
  const idleError = new JobFailure(failureOf(step, 'timeout', silence));
  const limits = { signal: AbortSignal.any(signals), idleTimeoutMs, idleError };
  const variables = variablesOf(step, workshop);
  await workshop.phases.time(step.name, async () => {
    if (step.kind === 'run') return run(step, workshop, contextFor(workshop, variables, limits));
    const context = engineStepFor(workshop, variables, limits, lastMoment);
    return step.kind === 'build' ? build(step, workshop, context) : test(step, workshop, context);
  });
}

async function run(step: StepPlan & { kind: 'run' }, workshop: Workshop, context: StepContext): Promise<void> {
  const { log } = workshop;
  async function script(): Promise<{ exit: Exit; failure?: Failure }> {
    const file = join(context.scratch, `step-${randomUUID().slice(0, 8)}.sh`);
    await writeFile(file, `${step.script}\n`);
    const mark = log.mark();
    const exit = await context.exec('bash', ['--noprofile', '--norc', '-c', STRICT_BASH, file]);
    if (exit.code === 0) return { exit };
    return { exit, failure: failureOf(step, 'step', `${describeExit(exit)}.${log.lastWords(mark)}`) };
  }
  if (step.results) return withResults(step.name, step.results, workshop, script);
  const { failure } = await script();
  if (failure) throw new JobFailure(failure);
}

function failureOf({ name, line }: StepPlan, layer: Failure['layer'], what: string): Failure {
  return failureAt(layer, PIPELINE_FILE, line, `the step "${name}" ${what}`);
}
