import { InputError, type Place } from '../input/input-error.ts';
import { unknownName } from '../input/nearest.ts';
import { type Placed, partOf, selectionOf, type Taxonomy } from './filters.ts';
import type { Filter, Overlay, SuiteFile } from './schema.ts';
import { intersectionOf, type Selection } from './selection.ts';

const MODES = ['editMode', 'playMode', 'builtClient'] as const;
export type Mode = (typeof MODES)[number];

/** The kind of test that each runs, as Unity's results call it. */
export const PLATFORMS: Record<Mode, string> = { editMode: 'EditMode', playMode: 'PlayMode', builtClient: 'PlayMode' };

export interface SuiteRun {
  name: string;
  needs: string[];
  modes: Mode[];
  builtClientPath?: string;
  timeoutMs?: number;
  selection: Selection;
  place: Place;
}

/** Checks all of it, and gives the runs in an order in which they can go. Each overlay narrows every one. */
export function runsOf(suite: Placed<SuiteFile>, overlays: Placed<Overlay>[], taxonomy: Taxonomy): SuiteRun[] {
  const presets = new Map<string, Placed<Filter>>();
  for (const file of [suite, ...overlays])
    for (const [name, filter] of Object.entries(file.value.filterSets ?? {}))
      presets.set(name, partOf(file, ['filterSets', name], filter));
  for (const preset of presets.values()) selectionOf([preset], taxonomy);

  function presetsIn({ value: names = [], placeOf }: Placed<string[] | undefined>): Placed<Filter>[] {
    return names.map((name, index) => {
      const preset = presets.get(name);
      if (!preset) throw new InputError(unknownName('preset', name, [...presets.keys()]), placeOf([index]));
      return preset;
    });
  }

  const injected = overlays.map((overlay) => {
    const { refs, filters = {}, filterSets: _, ...own } = overlay.value;
    return selectionOf(
      [
        ...presetsIn(partOf(overlay, ['refs'], refs)),
        partOf(overlay, ['filters'], filters),
        partOf(overlay, [], own as Filter),
      ],
      taxonomy,
    );
  });
  const runs = suite.value.runs.map((run, index): SuiteRun => {
    const { name, needs = [], filterRefs, filters = {}, assemblies, timeout, builtClientPath } = run;
    const at = <T>(key: string, value: T): Placed<T> => partOf(suite, ['runs', index, key], value);
    const place = suite.placeOf(['runs', index]);
    if (suite.value.runs.findIndex((other) => other.name === name) < index)
      throw new InputError(`two runs are called "${name}".`, place);
    const modes = MODES.some((mode) => run[mode] !== undefined) ? MODES.filter((mode) => run[mode]) : MODES.slice(0, 2);
    if (modes.length === 0)
      throw new InputError(`the run "${name}" has no mode. Turn on editMode, playMode or builtClient.`, place);
    const own = selectionOf(
      [...presetsIn(at('filterRefs', filterRefs)), at('filters', filters), at('assemblies', { assemblies } as Filter)],
      taxonomy,
    );
    return {
      name,
      needs,
      modes,
      builtClientPath,
      timeoutMs: timeout && timeout * 1000,
      selection: intersectionOf([own, ...injected]),
      place,
    };
  });
  return inOrder(runs, suite);
}

function inOrder(runs: SuiteRun[], { placeOf }: Placed<SuiteFile>): SuiteRun[] {
  const ordered = new Set<SuiteRun>();
  function visit(run: SuiteRun, path: string[]): void {
    if (ordered.has(run)) return;
    for (const [index, name] of run.needs.entries()) {
      const place = placeOf(['runs', runs.indexOf(run), 'needs', index]);
      const needed = runs.find((each) => each.name === name);
      if (!needed)
        throw new InputError(
          unknownName(
            'run',
            name,
            runs.map((each) => each.name),
          ),
          place,
        );
      if (path.includes(name))
        throw new InputError(
          `these runs need each other in a cycle: ${[...path.slice(path.indexOf(name)), name].join(' → ')}.`,
          place,
        );
      visit(needed, [...path, name]);
    }
    ordered.add(run);
  }
  for (const run of runs) visit(run, [run.name]);
  return [...ordered];
}
