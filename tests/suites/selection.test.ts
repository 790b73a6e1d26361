import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { flagsByName, flagsFor } from '../../runner/engines/unity/tests/flags.ts';
import { shareOf } from '../../runner/tests/share.ts';
import { readCases } from '../../shared/results/read.ts';
import { loadSuite } from '../../shared/suites/load.ts';
import { selectorOf } from '../../shared/suites/selection.ts';
import { resultsOf, select } from '../unity/test-framework.mjs';

// Each holds another, or means something to a regex or to Unity's flags.
const CATEGORIES = ['Unit', 'UnityOnly', 'Slow', 'NotSlow', 'C++', 'a;b', '!x', 'Uncategorized', 'é (x)'];
const DIMENSIONS = { Scope: ['Unit', 'Unit2', 'End To End'], Maturity: ['Trusted', 'Stable'] };
const FIXTURES = [
  'Game',
  'Game.Jump',
  'Game.JumpHigh',
  'Game.Jump+Inner',
  'GamexJump',
  'Other.Game.Jump',
  'Library.Box<T>',
];
const METHODS = ['A', 'AB', 'B(1)', 'B(1.5)', 'C("x;y|$")'];
const TAGS = [
  ...CATEGORIES.filter((name) => name !== 'Uncategorized'),
  ...Object.entries(DIMENSIONS).flatMap(([name, values]) => values.map((value) => `${name}=${value}`)),
];

const some = (values, maxLength = 2) => fc.subarray(values, { maxLength: Math.min(maxLength, values.length) });
const rarely = (arbitrary) => fc.oneof({ weight: 2, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary });
const literals = some([...FIXTURES, 'Game.Jump.A', 'Game.Jump.B', 'Game.Jump.B(1)', 'Other', 'Gam']);
const filter = fc.record({
  categories: fc.record({
    include: rarely(some(CATEGORIES)),
    exclude: rarely(some([...CATEGORIES, 'Scope=Unit'])),
    taxonomy: fc.record(
      Object.fromEntries(
        Object.entries(DIMENSIONS).map(([name, values]) => [name, rarely(fc.subarray(values, { minLength: 1 }))]),
      ),
    ),
  }),
  names: fc.record({
    include: rarely(literals),
    exclude: rarely(literals),
    regex: rarely(rarely(some(['Jump$', '^Game\\.', 'Script', 'B\\(']))),
  }),
  assemblies: rarely(some(['Game.Edit', 'Tools'])),
});
const tests = fc.uniqueArray(
  fc.record({
    fullName: fc.tuple(fc.constantFrom(...FIXTURES), fc.constantFrom(...METHODS)).map((parts) => parts.join('.')),
    assembly: fc.constantFrom('Game.Edit', 'Tools'),
    mode: fc.constant('EditMode'),
    categories: some(TAGS, 5),
    fixtureCategories: some(TAGS),
    isExplicit: rarely(rarely(fc.constant(true))),
  }),
  { minLength: 10, maxLength: 30, selector: ({ assembly, fullName }) => assembly + fullName },
);

/** What the manual says that a filter means, written apart from the code. */
function means({ categories: { include = [], exclude = [], taxonomy }, names, assemblies = [] }, each) {
  const own = [...each.categories, ...each.fixtureCategories];
  const has = (category) => own.includes(category) || (category === 'Uncategorized' && own.length === 0);
  const isUnder = (name) =>
    ['', '.', '(', '+', '<'].some((next) => (next ? each.fullName.startsWith(name + next) : each.fullName === name));
  const ofNames = [
    ...(names.include ?? []).map(isUnder),
    ...(names.regex ?? []).map((pattern) => new RegExp(pattern).test(each.fullName)),
  ];
  const ofDimensions = Object.entries(taxonomy).map(([name, values = []]) =>
    values.map((value) => has(`${name}=${value}`)),
  );
  const asked = [include.map(has), ofNames, ...ofDimensions].filter(({ length }) => length > 0);
  const isMet =
    asked.every((choices) => choices.includes(true)) && (assemblies.length === 0 || assemblies.includes(each.assembly));
  return { isMet: isMet && !exclude.some(has) && !(names.exclude ?? []).some(isUnder), asks: asked.length > 0 };
}

test("what the editor is handed selects, by Unity's own rules, exactly what the suite means", async () => {
  const ways = { flags: 0, names: 0 };
  const property = fc.asyncProperty(
    tests,
    filter,
    rarely(filter),
    fc.constantFrom('Lanterns', 'Game', 'Game.Jump.X'),
    async (all, own, injected, product) => {
      const files = { suite: { runs: [{ name: 'run', filters: own }] }, overlay: injected };
      const read = async (path) => files[path] && Buffer.from(JSON.stringify(files[path]));
      const [{ selection }] = await loadSuite(
        { suite: 'suite', filterFile: injected && 'overlay', overlays: [] },
        { read },
      );
      const listed = [];
      await readCases(
        'list',
        resultsOf(all, () => 'Skipped'),
        (each) => listed.push(each),
      );

      const flags = flagsFor(selection, product);
      const starts = flags ? [flags] : flagsByName(listed.filter(selectorOf(selection)), listed, product);
      const meant = all.filter((each) => {
        const verdicts = [own, injected].filter(Boolean).map((one) => means(one, each));
        return verdicts.every(({ isMet }) => isMet) && (!each.isExplicit || verdicts.some(({ asks }) => asks));
      });
      const ids = (list) => list.map(({ assembly, fullName }) => `${assembly} ${fullName}`).sort();
      expect(ids(starts.flatMap((args) => select(all, args, product)))).toEqual(ids(meant));
      if (meant.length > 0) ways[flags ? 'flags' : 'names']++;
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 1000 });
  expect(Math.min(ways.flags, ways.names)).toBeGreaterThan(100);
});

test('names that are too many for one argument are spread over several starts, and a whole fixture is one name', () => {
  const all = Array.from({ length: 6000 }, (_, index) => ({
    fullName: `Studio.Game.Fixture${index % 2}.A_long_name_of_a_test_${index}`,
    assembly: 'A',
  }));
  const starts = flagsByName(all.slice(2), all, 'Lanterns');
  expect([
    starts.length > 1,
    starts.every(([, filter]) => filter.length < 128 * 1024),
    starts.flatMap(([, filter]) => filter.split(';')).length,
  ]).toEqual([true, true, 5998]);
  expect(
    flagsByName(
      all.filter((_, index) => index % 2),
      all,
      'Lanterns',
    ),
  ).toEqual([['-testFilter', '^(?!.*\\.dll$)Studio\\.Game\\.Fixture1\\.']]);
});

test('shards take each test once, in whatever order it is listed, and differ by no more than the longest test', async () => {
  const durations = fc
    .dictionary(fc.string(), fc.option(fc.integer({ min: 1, max: 5000 }), { nil: undefined }), { minKeys: 1 })
    .map(Object.entries);
  const property = fc.property(durations, fc.integer({ min: 2, max: 6 }), (entries, count) => {
    const shares = Array.from({ length: count }, (_, index) => [
      ...shareOf(new Map(index % 2 ? entries : entries.toReversed()), { number: index + 1, count }),
    ]);
    expect(shares.flat().sort()).toEqual(entries.map(([name]) => name).sort());
    if (entries.some(([, duration]) => duration === undefined)) return;
    const loads = shares.map((names) => names.reduce((sum, name) => sum + new Map(entries).get(name), 0));
    expect(Math.max(...loads) - Math.min(...loads)).toBeLessThanOrEqual(
      Math.max(...entries.map(([, duration]) => duration)),
    );
  });
  await fc.assert(property, { seed: 6 });
});
