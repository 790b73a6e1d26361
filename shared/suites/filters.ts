import { InputError, type Place } from '../input/input-error.ts';
import { unknownName } from '../input/nearest.ts';
import type { Path } from '../input/yaml-tree.ts';
import type { Filter } from './schema.ts';
import type { Selection } from './selection.ts';

/** A value from some file, and where each of its parts stands. */
export interface Placed<T> {
  value: T;
  placeOf(path: Path): Place;
}

/** The values of each dimension that is declared. */
export type Taxonomy = Map<string, string[]>;

/** These would be dimensions of the shorthand, and are surely meant as something else. */
const MISPLACED = /^(include|exclude|regex|taxonomy|category|name|filters?|refs|filterRefs|catagories)$/;

export function partOf<T>({ placeOf }: Placed<unknown>, path: Path, value: T): Placed<T> {
  return { value, placeOf: (inner) => placeOf([...path, ...inner]) };
}

/** As one filter: what several say of the same dimension, of categories or of names is put together. */
export function selectionOf(filters: Placed<Filter>[], taxonomy: Taxonomy): Selection {
  const all = filters.map(({ value }) => value);
  const dimensions = Map.groupBy(
    filters.flatMap((filter) => dimensionsOf(filter, taxonomy)),
    ([dimension]) => dimension,
  );
  const ofDimensions = [...dimensions.values()].map((pairs) => pairs.map((pair) => pair.join('=')));
  const names = {
    literals: all.flatMap((each) => each.names?.include ?? []),
    patterns: all.flatMap((each) => each.names?.regex ?? []),
  };
  const filled = (lists: string[][]): string[][] =>
    lists.filter(({ length }) => length > 0).map((list) => [...new Set(list)]);
  return {
    categories: filled([all.flatMap((each) => each.categories?.include ?? []), ...ofDimensions]),
    names: names.literals.length + names.patterns.length > 0 ? [names] : [],
    assemblies: filled([all.flatMap((each) => each.assemblies ?? []).map((name) => name.replace(/\.dll$/i, ''))]),
    withoutCategories: all.flatMap((each) => each.categories?.exclude ?? []),
    withoutNames: all.flatMap((each) => each.names?.exclude ?? []),
  };
}

function dimensionsOf({ value, placeOf }: Placed<Filter>, taxonomy: Taxonomy): [dimension: string, value: string][] {
  const { categories = {}, names: _names, assemblies: _assemblies, ...shorthand } = value;
  function check(dimension: string, choice: string, path: Path): [string, string] {
    const lookalike = [...taxonomy.keys()].find((name) => name.toLowerCase() === dimension.toLowerCase());
    if (lookalike && !taxonomy.has(dimension))
      throw new InputError(unknownName('dimension', dimension, [lookalike]), placeOf(path));
    const known = taxonomy.get(dimension);
    if (known && !known.includes(choice))
      throw new InputError(`the taxonomy has an ${unknownName(dimension, choice, known)}`, placeOf(path));
    return [dimension, choice];
  }

  for (const key of ['include', 'exclude'] as const) {
    for (const [index, category] of (categories[key] ?? []).entries()) {
      const [, dimension, choice = ''] = /^(.+?)=(.*)$/.exec(category) ?? [];
      if (dimension) check(dimension, choice, ['categories', key, index]);
    }
  }
  const misplaced = Object.keys(shorthand).find((key) => MISPLACED.test(key));
  if (misplaced)
    throw new InputError(
      `"${misplaced}" cannot stand here. A filter has "categories" and "names", each with "include" and "exclude".`,
      placeOf([misplaced]),
    );

  const sources: [Path, Record<string, string[]>][] = [
    [[], shorthand],
    [['categories', 'taxonomy'], categories.taxonomy ?? {}],
  ];
  return sources.flatMap(([path, dimensions]) =>
    Object.entries(dimensions).flatMap(([dimension, choices]) =>
      choices.map((choice, index) => check(dimension, choice, [...path, dimension, index])),
    ),
  );
}
