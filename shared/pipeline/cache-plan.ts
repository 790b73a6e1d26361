import { posix } from 'node:path';
import { projectKinds } from '../engines/kinds.ts';
import { InputError } from '../input/input-error.ts';
import { staysInside } from '../input/patterns.ts';
import type { Path } from '../input/yaml-tree.ts';
import { buildStepsOf, type CachePlan, engineStepsOf, type PathUse, type StepPlan } from './job-plan.ts';
import type { Scope } from './scope.ts';

const MAX_PATH_LENGTH = 400;

/** Undefined if the job keeps nothing. The repository and the ref are not in a key, since the farm adds those itself. */
export function cachePlanOf(name: string, steps: StepPlan[], scope: Scope): CachePlan | undefined {
  const { job, project, fill } = scope;
  if (!job.cache) return undefined;
  const { key, fallbackKeys, checkpoint, output, paths } = job.cache;
  const orders = engineStepsOf(steps);
  const targets = buildStepsOf(steps).map(({ target }) => target);
  const editor = [project && `${project.engine}-${project.version}`, job.image && fill(job.image, ['image'])];
  const derived = [...editor, [...new Set(targets)].join('+'), name].filter(Boolean).join('/');

  const ofEngine = (project?.cacheFolders ?? []).map((folder) => ({
    path: posix.join(project?.folder ?? '.', folder),
  }));
  const ofOrders = orders.flatMap((order) => (project && projectKinds[project.engine].foldersFor?.(order)) ?? []);
  const all = [...paths.map((template, index) => folderOf(template, index, scope)), ...ofEngine, ...ofOrders];
  const isCovered = ({ path }: { path: string }, index: number): boolean =>
    all.some((other, at) => path.startsWith(`${other.path}/`) || (other.path === path && at < index));
  if (key !== undefined && all.length === 0 && !output)
    throw new InputError(
      'this cache has a key and keeps nothing. List folders under "paths".',
      scope.placeOf(['cache', 'key']),
    );
  return {
    key: key === undefined ? shortened(derived) : keyOf(key, ['cache', 'key'], scope),
    fallbackKeys: fallbackKeys.map((each, index) => keyOf(each, ['cache', 'fallbackKeys', index], scope)),
    folders: all.filter((folder, index) => !isCovered(folder, index)),
    checkpointMs: checkpoint,
    keepsOutput: output,
  };
}

function keyOf(template: string, path: Path, { fill, placeOf }: Scope): string {
  const key = fill(template, path);
  if (key.includes('$'))
    throw new InputError(
      'a cache key cannot use variables. Each branch already has a cache of its own.',
      placeOf(path),
    );
  return shortened(key);
}

function shortened(key: string): string {
  return key.slice(0, 500).toWellFormed();
}

function folderOf(template: string, index: number, { fill, placeOf }: Scope): PathUse {
  // The line is that of the deepest key which is there, whichever of the two forms was written.
  const place = [placeOf(['cache', index]), placeOf(['cache', 'paths', index])].reduce((a, b) =>
    b.line > a.line ? b : a,
  );
  const written = fill(template, ['cache', index]);
  const path = posix.normalize(written.replaceAll('\\', '/')).replace(/\/(\*\*)?$/, '');
  const refusal = (cause: string): InputError =>
    new InputError(`the cache path "${written.slice(0, 100)}" ${cause}`, place);
  if (/^~|\$/.test(written)) throw refusal('is taken as it is written. Name a folder from the root of the repository.');
  if (/^(no|off|none)$/i.test(written)) throw refusal('would be a folder. To keep no cache, write "cache: false".');
  if (!staysInside(written)) throw refusal('leaves the workspace.');
  if (path === '.' || path.split('/').includes('.git'))
    throw refusal('holds the checkout itself. Name a folder within it.');
  if (/[*?]|^!/.test(path)) throw refusal('is a glob. Name each folder.');
  if (path.length > MAX_PATH_LENGTH) throw refusal(`is past the limit of ${MAX_PATH_LENGTH} characters.`);
  return { path, line: place.line };
}
