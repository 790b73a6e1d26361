import type { TestCase } from '../results/test-case.ts';

/** Unity gives this to a test that has no other. */
const UNCATEGORIZED = 'Uncategorized';

export interface Names {
  /** Each stands for itself and what lies under it. */
  literals: string[];
  patterns: string[];
}

/** A test is selected if it meets one of each list of choices, and no exclusion. */
export interface Selection {
  categories: string[][];
  names: Names[];
  assemblies: string[][];
  withoutCategories: string[];
  withoutNames: string[];
}

export type Selectable = Pick<TestCase, 'fullName' | 'categories' | 'assembly' | 'isExplicit'>;

/** A namespace or a fixture, a nested class, arguments, and type arguments. */
export const BELOW = '.+(<';

export function selectorOf(selection: Selection): (test: Selectable) => boolean {
  const { categories, assemblies, withoutCategories, withoutNames } = selection;
  const names = selection.names.map(({ literals, patterns }) => ({ literals, patterns: patterns.map(regexOf) }));
  const isAskedFor = categories.length + names.length > 0;
  return ({ fullName, categories: own, assembly = '', isExplicit }) => {
    const has = (category: string): boolean => (own.length > 0 ? own.includes(category) : category === UNCATEGORIZED);
    const isUnderIt = (name: string): boolean => isUnder(name, fullName);
    return (
      (isAskedFor || !isExplicit) &&
      categories.every((choices) => choices.some(has)) &&
      assemblies.every((choices) => choices.some((each) => each.toLowerCase() === assembly.toLowerCase())) &&
      names.every(
        ({ literals, patterns }) => literals.some(isUnderIt) || patterns.some((pattern) => pattern.test(fullName)),
      ) &&
      !withoutCategories.some(has) &&
      !withoutNames.some(isUnderIt)
    );
  };
}

export function isUnder(name: string, fullName: string): boolean {
  return fullName.startsWith(name) && (fullName.length === name.length || BELOW.includes(fullName.charAt(name.length)));
}

/** Throws for one that is not valid. .NET's own way to ignore case is taken too. */
export function regexOf(pattern: string): RegExp {
  const source = pattern.replace(/^\(\?i\)/, '');
  // JavaScript would read these as plain letters.
  const foreign = /\\[AZzGp]/.exec(source.replaceAll('\\\\', ''))?.[0];
  if (foreign) throw new SyntaxError(`${foreign} is not supported. Use ^, $ or a set such as [A-Z]`);
  // GameCI's manual writes a dot as '\\.', in quotes that keep both backslashes.
  const lenient = source.replace(/\\\\\.|\\./g, (escaped) => (escaped.length > 2 ? `(?:${escaped}|\\.)` : escaped));
  return new RegExp(lenient, source === pattern ? '' : 'i');
}

export function intersectionOf(all: Selection[]): Selection {
  return {
    categories: all.flatMap((each) => each.categories),
    names: all.flatMap((each) => each.names),
    assemblies: all.flatMap((each) => each.assemblies),
    withoutCategories: all.flatMap((each) => each.withoutCategories),
    withoutNames: all.flatMap((each) => each.withoutNames),
  };
}
