import type { Source } from './source.ts';

/** One commit's files, or a working copy's. Paths are from the root. */
export interface Files {
  read(path: string): Promise<Uint8Array | undefined>;
  /** The names in a folder. None if there is no such folder. */
  list(folder: string): Promise<string[]>;
}

export function filesAt(source: Source, commit: string): Files {
  return { read: (path) => source.readFile(commit, path), list: (folder) => source.listFolder(commit, folder) };
}
