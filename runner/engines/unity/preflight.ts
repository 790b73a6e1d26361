import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isAtLeast } from '../../../shared/engines/versions.ts';
import { formatBytes } from '../../../shared/input/quantities.ts';
import type { FullRequest } from '../engine.ts';
import type { EngineStep } from '../engine-step.ts';
import { checkDisk, checkForPointers } from '../preflight.ts';
import { roomIn } from '../room.ts';
import { finding } from '../verdict.ts';
import { mendLibrary } from './library.ts';
import { checkGitPackages } from './packages.ts';

const GB = 1024 ** 3;

/** All that can be found or mended before a seat is taken and an import begun. */
export async function preflight(root: string, request: FullRequest, step: EngineStep): Promise<{ isWarm: boolean }> {
  const { profile } = request.options;
  if (profile && !existsSync(join(root, profile)))
    throw finding(
      'GENERIC',
      `There is no build profile ${profile}.`,
      "Give its path from the project's folder, such as Assets/Settings/Linux.asset.",
    );
  checkDisk(root, 2 * GB);
  checkSharedMemory(request.version, roomIn('/dev/shm').total);
  await checkForPointers(step.workspace, [join(root, 'Assets'), join(root, 'Packages')]);
  const library = await mendLibrary(root, request, step);
  await checkGitPackages(root, step);
  return library;
}

export function checkSharedMemory(version: string, bytes: number): void {
  if (!isAtLeast(version, 6000, 6) || bytes >= GB) return;
  const advice = 'Give Docker --shm-size=1025M, a pod an emptyDir in memory there, or a Fargate task more "memory".';
  throw finding(
    'OUT_OF_MEMORY',
    `Unity ${version} needs 1 GB of /dev/shm, and there is ${formatBytes(bytes)}.`,
    advice,
  );
}
