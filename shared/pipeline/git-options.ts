import * as z from 'zod';
import { commandArguments } from '../input/command-arguments.ts';
import { checkedText, choice, filledText, innerPath, listOf } from '../input/fields.ts';

/** Those that git runs on a client. */
export const HOOKS = [
  ...['applypatch-msg', 'pre-applypatch', 'post-applypatch', 'pre-commit', 'pre-merge-commit', 'prepare-commit-msg'],
  ...[
    'commit-msg',
    'post-commit',
    'pre-rebase',
    'post-checkout',
    'post-merge',
    'pre-push',
    'pre-auto-gc',
    'post-rewrite',
  ],
];

const submodules = z.strictObject({
  profile: innerPath.describe("A file in GameCI's format that says which submodules are checked out."),
  variant: innerPath.optional().describe('Another, whose entries win.'),
});

const lfs = z.strictObject({
  agent: checkedText((agent) =>
    /^[^/]+@/.test(agent)
      ? 'names a release, and Kiln downloads no tools. Put it in the image, or commit it'
      : undefined,
  ).describe('A custom transfer agent: a program on PATH, or a path from the root of the repository.'),
  args: commandArguments.optional(),
  storagePaths: listOf(filledText, 32).optional().describe('Given to it as LFS_STORAGE_PATHS, with ";" between them.'),
});

export const gitOptionsSchema = z
  .strictObject({
    submodules: z.union([submodules, z.boolean()]).describe('All of them when left out.'),
    lfs: z.union([lfs, z.boolean()]).describe("Pulled from the repository's server when left out."),
    hooks: z
      .union([z.strictObject({ skip: listOf(choice(HOOKS)) }), z.boolean()])
      .describe("Installs the repository's lefthook or husky hooks. Off when left out."),
  })
  .partial();

export type GitOptions = z.infer<typeof gitOptionsSchema>;
