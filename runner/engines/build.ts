import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { folderNameOf } from '../../shared/artifacts/folders.ts';
import type { Failure } from '../../shared/builds/outcome.ts';
import type { Diagnosis } from '../../shared/diagnosis/diagnosis.ts';
import { anyEngine } from '../../shared/diagnosis/engines/any.ts';
import { ALL_RULES } from '../../shared/diagnosis/engines/engines.ts';
import type { Order } from '../../shared/engines/project.ts';
import { buildStepsOf } from '../../shared/pipeline/job-plan.ts';
import { removeTree } from '../../shared/storage/files.ts';
import { JobFailure } from '../job-failure.ts';
import type { Workshop } from '../workshop.ts';
import type { EngineStep } from './engine-step.ts';
import { engines } from './engines.ts';

export async function build(order: Order, workshop: Workshop, step: EngineStep): Promise<void> {
  const { target, options } = order;
  const { project, steps } = workshop.assignment.job;
  if (!project) throw new Error('A build step was planned without a project.');
  const { engine, module, folder, version } = project;
  const sameTarget: Order[] = buildStepsOf(steps).filter((each) => folderNameOf(each.target) === folderNameOf(target));
  const number = sameTarget.indexOf(order) + 1;
  // Emptied first, so that whatever is there afterwards was made by this step.
  const output = join(workshop.output, folderNameOf(target) + (number > 1 ? `-${number}` : ''));
  await removeTree(output);
  await mkdir(output, { recursive: true });

  const diagnose = step.listen(ALL_RULES.find((rules) => rules.engine === engine) ?? anyEngine);
  try {
    await engines[engine].build({ module, folder, version, target, args: options.args ?? [], options, output }, step);
  } catch (error) {
    if (!(error instanceof JobFailure) || error.failure.category) throw error;
    const { failure } = error;
    if (failure.layer !== 'engine' && failure.layer !== 'timeout') throw error;
    throw new JobFailure(withCategory(failure, await diagnose(1)), { cause: error });
  }
}

/** For a failure that the engine's own reading of its log did not find. */
function withCategory(failure: Failure, { category, confidence, evidence, advice }: Diagnosis): Failure {
  if (failure.layer === 'timeout') return { ...failure, category: 'TIMEOUT', confidence: 'high', evidence };
  // Its own message says more than that the log has no known cause.
  if (!category || confidence === 'low') return { ...failure, category: 'GENERIC' };
  return { ...failure, category, confidence, evidence, advice };
}
