import { exceptionsIn, millisecondsIn, type OnCase, type Outcome, type TestCase } from '../test-case.ts';
import type { Attributes, XmlFormat } from './format.ts';

/** Of NUnit 3 and 2. Any other is a failure. */
const OUTCOMES = new Map<string, Outcome>([
  ['Passed', 'passed'],
  ['Success', 'passed'],
  ['Warning', 'passed'],
  ['Skipped', 'skipped'],
  ['Ignored', 'skipped'],
  ['Inconclusive', 'inconclusive'],
]);
const ABOUT_CHILDREN = /^One or more child tests/;

interface Node {
  test: TestCase;
  site: string | undefined;
  hasFailedBelow: boolean;
}

export function nunit(onCase: OnCase): XmlFormat {
  const path: Node[] = [];

  function openNode(attributes: Attributes): void {
    const { fullname, name = '', type, duration, time, runstate, site } = attributes;
    const parent = path.at(-1)?.test;
    const test: TestCase = {
      fullName: fullname ?? name,
      outcome: outcomeOf(attributes),
      durationMs: millisecondsIn(duration ?? time),
      categories: parent?.categories ?? [],
      assembly: type === 'Assembly' ? name.replace(/^.*[/\\]|\.(dll|exe)$/gi, '') : parent?.assembly,
      platform: parent?.platform,
      isExplicit: runstate === 'Explicit' || parent?.isExplicit,
      isSetUp: site === 'SetUp' || site === 'TearDown' || site === 'Parent' || undefined,
    };
    path.push({ test, site, hasFailedBelow: false });
  }

  function closeNode(isSuite: boolean): void {
    const { test, site, hasFailedBelow } = path.pop() as Node;
    const parent = path.at(-1);
    if (parent) parent.hasFailedBelow ||= hasFailedBelow || (test.outcome === 'failed' && !isSuite);
    if (!isSuite) onCase(test);
    // A fixture's failure would go unseen if none of its tests failed, or if it came after them.
    const isOwn =
      test.isSetUp || (test.message !== undefined && site !== 'Child' && !ABOUT_CHILDREN.test(test.message));
    if (!isSuite || test.outcome !== 'failed' || (hasFailedBelow && site !== 'TearDown') || !isOwn) return;
    onCase({ ...test, durationMs: 0, isSetUp: true });
    if (parent) parent.hasFailedBelow = true;
  }

  return {
    open(name: string, attributes: Attributes): void {
      const test = path.at(-1)?.test;
      if (name === 'test-case' || name === 'test-suite') openNode(attributes);
      if (!test) return;
      const isCategory = name === 'property' && attributes.name === 'Category';
      const category = name === 'category' ? attributes.name : isCategory ? attributes.value : undefined;
      if (category !== undefined) test.categories = [...test.categories, category];
      if (name === 'property' && attributes.name === 'platform') test.platform = attributes.value;
    },
    close(name: string, text: string): void {
      const test = path.at(-1)?.test;
      if (!test) return;
      if (name === 'test-case' || name === 'test-suite') closeNode(name === 'test-suite');
      else if (name === 'message') test.message ??= text;
      else if (name === 'stack-trace') test.stack ??= text;
      else if (name === 'output') test.exceptions = exceptionsIn(text);
    },
  };
}

function outcomeOf({ result, executed, success }: Attributes): Outcome {
  // Before 2.5 there was no `result`.
  if (result === undefined) return executed === 'False' ? 'skipped' : success === 'True' ? 'passed' : 'failed';
  return OUTCOMES.get(result) ?? OUTCOMES.get(result.split(/[:(]/, 1)[0] ?? '') ?? 'failed';
}
