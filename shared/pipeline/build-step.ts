import { buildOptionsSchema } from '../engines/build-options.ts';
import { engineNames, projectKinds } from '../engines/kinds.ts';
import type { Order } from '../engines/project.ts';
import { InputError, type Place } from '../input/input-error.ts';
import { unknownName } from '../input/nearest.ts';
import type { Path } from '../input/yaml-tree.ts';
import { filledIn } from './filled-in.ts';
import type { FoundProject } from './project.ts';
import type { StepDefinition } from './schema.ts';
import type { Scope } from './scope.ts';

/** `path` leads to the step's `build`. */
export function orderOf(
  { target: template, ...written }: StepDefinition['build'] = {},
  path: Path,
  scope: Scope,
): Order {
  const { project, fill, placeOf } = scope;
  const at = [...path, 'target'];
  if (!project) {
    const markers = engineNames.map((engine) => projectKinds[engine].marker).join(' or ');
    throw new InputError(
      `a build step needs an engine. Set "project" to the folder that holds ${markers}.`,
      placeOf(at),
    );
  }
  const kind = projectKinds[project.engine];
  const foreign = Object.keys(written).find((key) => !kind.options.some((own) => own === key));
  if (foreign) {
    const cause = `${project.module ?? project.engine} has no "${foreign}". Its keys are ${['target', ...kind.options].join(', ')}.`;
    throw new InputError(cause, placeOf([...path, foreign]));
  }

  const target = targetOf(project, template === undefined ? undefined : fill(template, at), placeOf(at));
  const order = { target, options: filledIn(written, buildOptionsSchema, path, scope) };
  const fault = kind.faultIn?.(order, project.version);
  if (fault) throw new InputError(`"${fault.key}" ${fault.cause}`, placeOf([...path, fault.key]));
  return order;
}

function targetOf({ targets, engine }: FoundProject, wanted: string | undefined, place: Place): string {
  if (!targets) return wanted ?? 'game';
  const [first] = targets;
  const advice = projectKinds[engine].targetsAdvice;
  if (first === undefined) throw new InputError(`the project has no target to build. ${advice}`, place);
  if (wanted === undefined && targets.length > 1) {
    throw new InputError(`this build step needs a "target": one of ${targets.join(', ')}.`, place);
  }
  if (wanted !== undefined && !targets.includes(wanted)) {
    throw new InputError(`${unknownName('target', wanted, targets, { listsAll: true })} ${advice}`, place);
  }
  return wanted ?? first;
}
