import * as z from 'zod';
import { SourceError } from '../source.ts';
import { contentOf } from './api.ts';
import { commitId } from './fields.ts';
import type { RepositoryApi } from './repository-api.ts';

// As many as git follows.
const MAX_LINKS = 40;
const LINK_MODE = '120000';
// Git knows this tree without storing it, so GitHub may not find it.
const EMPTY_TREE = '4b825dc642cb6eb9a060e54bf8d69288fbee4904';

const entrySchema = z.object({ path: z.string(), mode: z.string(), type: z.string(), sha: commitId });
const treeSchema = z.object({ tree: z.array(entrySchema), truncated: z.boolean().optional() });
type Entry = z.infer<typeof entrySchema>;

export async function fileIn(api: RepositoryApi, root: string, path: string): Promise<Buffer | undefined> {
  const found = await walk(api, root, path);
  return found?.type === 'blob' ? blobOf(api, found.sha) : undefined;
}

export async function namesIn(api: RepositoryApi, root: string, path: string): Promise<string[]> {
  const found = await walk(api, root, path);
  return found?.type === 'tree' ? (await treeOf(api, found.sha)).tree.map((entry) => entry.path) : [];
}

/**
 * Walks git's trees, as the contents API would not: there a missing file and a hidden repository are the same 404, and
 * a link to a folder is not followed. Here a file is missing only if its folder's listing says so.
 */
async function walk(api: RepositoryApi, root: string, path: string): Promise<Pick<Entry, 'type' | 'sha'> | undefined> {
  const folders = [root];
  const names = path.split('/');
  let links = 0;
  for (let name = names.shift(); name !== undefined; name = names.shift()) {
    if (name === '..') folders.pop();
    const folder = folders.at(-1);
    if (folder === undefined) return undefined;
    if (['', '.', '..'].includes(name)) continue;

    const entry = await entryOf(api, folder, name);
    if (entry?.type === 'tree') folders.push(entry.sha);
    else if (entry?.type !== 'blob') return undefined;
    else if (entry.mode !== LINK_MODE) return names.length === 0 ? entry : undefined;
    else {
      const target = (await blobOf(api, entry.sha)).toString();
      if (target.startsWith('/') || ++links > MAX_LINKS) return undefined;
      names.unshift(...target.split('/'));
    }
  }
  return { type: 'tree', sha: folders.at(-1) ?? root };
}

async function entryOf(api: RepositoryApi, id: string, name: string): Promise<Entry | undefined> {
  const { tree, truncated } = await treeOf(api, id);
  const entry = tree.find(({ path }) => path === name);
  if (!entry && truncated)
    throw new SourceError(`The folder that should hold ${name} is too large for GitHub to list.`);
  return entry;
}

async function treeOf(api: RepositoryApi, id: string): Promise<z.infer<typeof treeSchema>> {
  if (id === EMPTY_TREE) return { tree: [] };
  return contentOf(await api.get(`/git/trees/${id}`, { isImmutable: true }), treeSchema);
}

async function blobOf(api: RepositoryApi, id: string): Promise<Buffer> {
  const { body } = await api.get(`/git/blobs/${id}`, { isImmutable: true, accept: 'application/vnd.github.raw+json' });
  return body;
}
