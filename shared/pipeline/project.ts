import { posix } from 'node:path';
import { type EngineName, engineNames, projectKinds } from '../engines/kinds.ts';
import type { Project, ProjectFiles } from '../engines/project.ts';
import type { Files } from '../forges/files.ts';
import { InputError } from '../input/input-error.ts';
import { decodeText } from '../input/text.ts';
import type { YamlFile } from '../input/yaml-file.ts';
import type { Pipeline } from './schema.ts';

export interface FoundProject extends Project {
  engine: EngineName;
  /** The file of a studio's own engine. */
  module?: string;
  folder: string;
}

/** Looks for the engine's project, unless nothing in the file calls for one. */
export async function findProject(
  { value, placeOf }: YamlFile<Pipeline>,
  files: Files,
): Promise<FoundProject | undefined> {
  const { engine: named, engineVersion } = value;
  if (named === undefined && engineVersion !== undefined)
    throw new InputError('"engineVersion" needs "engine" beside it.', placeOf(['engineVersion']));
  const builds = Object.values(value.jobs).some((job) => job.steps.some((step) => step.build ?? step.test));
  if (named === 'none' || (named === undefined && !builds)) return undefined;

  const builtIn = engineNames.find((name) => name === named);
  const module = builtIn ? undefined : named;
  if (module && !(await files.read(posix.normalize(module))))
    throw new InputError(`there is no ${module} in this commit.`, placeOf(['engine']));

  const folder = posix.join(value.project.replaceAll('\\', '/'), '.').replace(/\/$/, '');
  for (const engine of named ? [builtIn ?? ('module' as const)] : engineNames) {
    const project = await projectKinds[engine].inspect(within(folder, files), engineVersion).catch((error) => {
      if (!(error instanceof InputError) || error.place) throw error;
      throw new InputError(error.message, placeOf([engineVersion === undefined ? 'project' : 'engineVersion']));
    });
    if (project) return { ...project, engine, module, folder };
  }
  if (!builtIn) return undefined;
  const marker = posix.join(folder, projectKinds[builtIn].marker);
  const advice = 'Set "project" to its folder. If that is in a submodule, set "engineVersion" too.';
  throw new InputError(`there is no ${marker} in this commit. ${advice}`, placeOf(['engine']));
}

function within(folder: string, files: Files): ProjectFiles {
  async function read(path: string): Promise<string | undefined> {
    const bytes = await files.read(posix.join(folder, path));
    return bytes && decodeText(bytes);
  }
  return { folder, read, list: () => files.list(folder) };
}
