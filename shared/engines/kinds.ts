import { basename } from 'node:path';
import { godot } from './godot.ts';
import type { ProjectKind } from './project.ts';
import { unity } from './unity/project.ts';
import { unreal } from './unreal.ts';

const builtIn = { godot, unity, unreal };

/** A studio's own engine. Planning never runs a repository's code, so it knows nothing of it. */
const module: ProjectKind = {
  marker: '',
  targetsAdvice: '',
  options: ['args'],
  inspect: async (_files, version = '') => ({ version, imageFor: () => undefined, cacheFolders: [] }),
};

export type EngineName = keyof typeof builtIn | 'module';
export const projectKinds: Record<EngineName, ProjectKind> = { ...builtIn, module };
export const engineNames = Object.keys(builtIn) as (keyof typeof builtIn)[];

export function uncachedIn(folder: string): string[] {
  return Object.values(projectKinds).flatMap(({ uncached }) => uncached?.get(basename(folder)) ?? []);
}
