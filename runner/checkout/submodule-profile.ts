import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import * as z from 'zod';
import { filledText } from '../../shared/input/fields.ts';
import { InputError } from '../../shared/input/input-error.ts';
import { readYaml } from '../../shared/input/yaml-file.ts';
import { unlessMissing } from '../../shared/storage/files.ts';
import { leadsOutOf } from '../confinement.ts';
import { JobFailure } from '../job-failure.ts';

export interface Submodule {
  name: string;
  path: string;
}

interface Entry {
  name: string;
  branch: string;
  place: string;
}

const LEFT_OUT = 'empty';

// Studios keep keys of their own in these files.
const profileSchema = z.looseObject({
  primary_submodule: filledText.optional(),
  submodules: z.array(z.looseObject({ name: filledText, branch: filledText.default('main') })).max(10_000),
});

/** `files` are the profile, and then its variant. What neither names is left out. */
export async function selectSubmodules(
  all: Submodule[],
  files: string[],
  { workspace, say }: { workspace: string; say(line: string): void },
): Promise<Submodule[]> {
  const layers = await Promise.all(files.map((file) => entriesOf(workspace, file)));
  for (const entry of layers.flat()) {
    if (!all.some((submodule) => fits(entry, submodule)))
      say(`${entry.place}: no submodule is called "${entry.name}".`);
    else if (!['main', LEFT_OUT].includes(entry.branch))
      say(`${entry.place}: "${entry.name}" is built at its recorded commit, and not at the tip of ${entry.branch}.`);
  }
  // The variant wins over the profile, and within a file a whole name over a glob, and a later entry over an earlier.
  const ranked = layers.flatMap((entries) => entries.toSorted((a, b) => Number(isGlob(b)) - Number(isGlob(a))));
  return all.filter(
    (submodule) => (ranked.findLast((entry) => fits(entry, submodule))?.branch ?? LEFT_OUT) !== LEFT_OUT,
  );
}

function isGlob({ name }: Entry): boolean {
  return name.endsWith('*');
}

function fits(entry: Entry, { name, path }: Submodule): boolean {
  return [name, path, basename(path)].some((each) =>
    isGlob(entry) ? each.startsWith(entry.name.slice(0, -1)) : each === entry.name,
  );
}

async function entriesOf(workspace: string, file: string): Promise<Entry[]> {
  try {
    const bytes = (await leadsOutOf(workspace, file))
      ? undefined
      : await unlessMissing(readFile(join(workspace, file)));
    if (!bytes) throw new InputError(`The submodule profile ${file} is not in this commit.`);
    const { value, placeOf } = readYaml(file, bytes, profileSchema);
    const at = (...path: (string | number)[]): string => `${file}:${placeOf(path).line}`;
    const primary = value.primary_submodule
      ? [{ name: value.primary_submodule, branch: 'main', place: at('primary_submodule') }]
      : [];
    return [
      ...primary,
      ...value.submodules.map(({ name, branch }, index) => ({ name, branch, place: at('submodules', index) })),
    ];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new JobFailure({ layer: 'config', message: error.message, file, ...error.place });
  }
}
