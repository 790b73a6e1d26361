import { statfsSync } from 'node:fs';

const NEARLY_NOTHING = 32 * 1024 * 1024;

/** Both are infinite where the system does not say. */
export function roomIn(folder: string): { free: number; total: number } {
  try {
    const { bavail, blocks, bsize } = statfsSync(folder);
    if (blocks > 0) return { free: bavail * bsize, total: blocks * bsize };
  } catch {
    // There is no such folder.
  }
  return { free: Number.POSITIVE_INFINITY, total: Number.POSITIVE_INFINITY };
}

export function isDiskFull(folder: string): boolean {
  return roomIn(folder).free < NEARLY_NOTHING;
}
