import type { TestFailure } from '../failure.ts';
import type { TestCase } from '../test-case.ts';

const NOT_XML = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** One test. A flaky one passes, with its first failure as Surefire writes that. */
export function junitCase({ fullName, outcome, durationMs }: TestCase, failure: TestFailure | undefined): string {
  // A parameter may have dots of its own.
  const dot = fullName.split('(', 1)[0]?.lastIndexOf('.') ?? -1;
  const names =
    dot > 0
      ? { classname: fullName.slice(0, dot), name: fullName.slice(dot + 1) }
      : { classname: fullName, name: fullName };
  const start = `<testcase${attributes({ ...names, time: (durationMs / 1000).toFixed(3), file: failure?.file, line: failure?.line })}`;
  if (failure) {
    const element = outcome === 'failed' ? 'failure' : 'flakyFailure';
    const mark = failure.isQuarantined ? '<properties><property name="quarantined" value="true"/></properties>' : '';
    return `${start}>${mark}<${element}${attributes({ message: failure.message, type: failure.kind })}>${escaped(failure.stack)}</${element}></testcase>`;
  }
  return outcome === 'passed' ? `${start}/>` : `${start}><skipped message="${outcome}"/></testcase>`;
}

/** `cases` are from `junitCase`. */
export function junitSuite(name: string, cases: string[]): string[] {
  const count = (element: string): number => cases.filter((each) => each.includes(`><${element} `)).length;
  const totals = { tests: cases.length, failures: count('failure'), errors: 0, skipped: count('skipped') };
  return [`<testsuite${attributes({ name, ...totals })}>`, ...cases, '</testsuite>'];
}

export function junitFile(suites: string[][]): string[] {
  return ['<?xml version="1.0" encoding="UTF-8"?>', '<testsuites>', ...suites.flat(), '</testsuites>'];
}

function attributes(values: Record<string, string | number | null | undefined>): string {
  const given = Object.entries(values).filter(([, value]) => value !== undefined && value !== null);
  return given.map(([name, value]) => ` ${name}="${escaped(String(value))}"`).join('');
}

function escaped(text: string): string {
  return text.replace(NOT_XML, '\ufffd').replace(/[&<>"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}
