import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import type { Step } from '../../shared/engines/engine.ts';

/** Every program that a name, or a path from the workspace, can mean. */
export function locate(name: string, step: Pick<Step, 'env' | 'workspace'>): string[] {
  const folders = /[\\/]/.test(name) ? ['.'] : (step.env.PATH ?? step.env.Path ?? '').split(delimiter).filter(Boolean);
  const endings = process.platform === 'win32' ? ['', '.exe'] : [''];
  return folders.flatMap((folder) => endings.map((end) => resolve(step.workspace, folder, name + end))).filter(canRun);
}

function canRun(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
