import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The root of the repository that holds a folder, or the folder itself. For commands that need no git. */
export function rootAbove(folder: string): string {
  for (let above = folder; above !== dirname(above); above = dirname(above))
    if (existsSync(join(above, '.git'))) return above;
  return folder;
}
