import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import pMap from 'p-map';
import { unlessMissing } from '../../shared/storage/files.ts';
import { JobFailure } from '../job-failure.ts';
import { type Git, isGitsFailure } from './git.ts';
import { listFiles, type Sources } from './sources.ts';

const NO_LFS =
  'The repository has Git LFS files, and this image has no git-lfs. Use one that has, or on a host install it.';

/** Those that have a file in LFS. */
export async function repositoriesWithLfs({ ids, repositories }: Sources): Promise<string[]> {
  if (!ids.keys().some((path) => path.endsWith('.gitattributes'))) return [];
  const found = await pMap(repositories, (repository) => listFiles(repository, '--', ':(attr:filter=lfs)'), {
    concurrency: 4,
  });
  return repositories.filter((_, index) => found[index]?.length);
}

/** Replaces their pointers with the files, and gives those that stay. `storage` then holds only this commit's objects. */
export async function pullLfs(
  git: Git,
  repositories: string[],
  storage: string,
  env: Record<string, string>,
): Promise<string[]> {
  await git(['lfs', 'version'], { quiet: true }).catch((error) => {
    throw isGitsFailure(error) ? new JobFailure({ layer: 'image', message: NO_LFS }) : error;
  });
  const [needed, left] = [new Set<string>(), [] as string[]];
  function onLine(line: string): void {
    const [, id = '', state, path = ''] = /^(\w{64}) (.) (.*)/.exec(line) ?? [];
    needed.add(id);
    if (state === '-') left.push(path);
  }
  for (const cwd of repositories) {
    await git(['config', 'lfs.storage', storage], { cwd });
    await git(['lfs', 'install', '--local', '--skip-repo'], { cwd, quiet: true });
    await git(['lfs', 'pull'], { cwd, env });
    await git(['lfs', 'ls-files', '--long'], { cwd, quiet: true, onLine });
  }
  const stored = await unlessMissing(readdir(join(storage, 'objects'), { recursive: true, withFileTypes: true }));
  for (const entry of stored ?? [])
    if (entry.isFile() && !needed.has(entry.name)) await rm(join(entry.parentPath, entry.name));
  return left;
}
