import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { folderNameOf } from '../../shared/artifacts/folders.ts';
import type { Order } from '../../shared/engines/project.ts';
import { buildStepsOf } from '../../shared/pipeline/job-plan.ts';
import { removeTree } from '../../shared/storage/files.ts';
import type { Workshop } from '../workshop.ts';
import { categorised } from './categorised.ts';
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

  const request = { module, folder, version, target, args: options.args ?? [], options, output };
  await categorised(engine, step, () => engines[engine].build(request, step));
}
