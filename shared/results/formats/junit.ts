import { exceptionsIn, millisecondsIn, type OnCase, type Outcome, type TestCase } from '../test-case.ts';
import type { Attributes, XmlFormat } from './format.ts';

// As GoogleTest and GUT mark a case.
const STATUSES: [Outcome, RegExp][] = [
  ['failed', /^(fail|failed|error)$/],
  ['skipped', /^(not ?run|skipped|pending|disabled)$/],
  ['inconclusive', /^(no asserts|risky)$/],
];
/** Node's runner gives every test this class. */
const NO_CLASS = 'test';

export function junit(onCase: OnCase): XmlFormat {
  const suites: string[] = [];
  let test: TestCase | undefined;
  let [place, summary, isToDo] = ['', '', false];

  function fail(subject: TestCase, text: string): void {
    if (subject.outcome === 'failed' && subject.message !== undefined) return;
    subject.outcome = 'failed';
    // Some put the cause in the attribute and the stack in the text, and others only "failed" in the attribute.
    const isBare = /^(|failed|FAILED: \S+|ERROR: \S+)$/.test(summary);
    subject.message = (isBare && text.trim()) || summary;
    subject.stack = [text, isBare && summary, place].filter(Boolean).join('\n');
  }

  return {
    open(element: string, attributes: Attributes): void {
      const { name = '', classname = '', time, status = '', file, line, message, type } = attributes;
      if (element === 'testsuite') suites.push(name);
      if (element === 'failure' || element === 'error' || element === 'skipped') summary = message ?? type ?? '';
      if (element === 'skipped') isToDo = type === 'todo';
      if (/^flaky(Failure|Error)$/.test(element) && test) test.flake ??= { message };
      if (element === 'property' && test && name === 'quarantined') test.isQuarantined = attributes.value === 'true';
      if (element === 'property' && test && /^category$/i.test(name)) test.categories.push(attributes.value ?? '');
      if (element !== 'testcase') return;
      const owner = classname === NO_CLASS ? suites.join('.') : classname || suites.at(-1);
      const fullName = !owner || name.startsWith(`${owner}.`) || name === owner ? name : `${owner}.${name}`;
      const outcome = STATUSES.find(([, words]) => words.test(status))?.[0] ?? 'passed';
      test = { fullName, outcome, durationMs: millisecondsIn(time), categories: [] };
      place = file && line ? `${file}:${line}` : '';
    },
    close(element: string, text: string): void {
      const isFailure = element === 'failure' || element === 'error';
      if (element === 'testsuite') suites.pop();
      if (!test && isFailure) {
        const own: TestCase = {
          fullName: suites.at(-1) ?? '',
          outcome: 'failed',
          durationMs: 0,
          categories: [],
          isSetUp: true,
        };
        fail(own, text);
        onCase(own);
      }
      if (!test) return;
      if (isFailure) fail(test, text);
      else if (element === 'skipped' && test.outcome === 'passed')
        test.outcome = summary === 'inconclusive' ? summary : 'skipped';
      else if (test.flake && /^(stackTrace|flaky(Failure|Error))$/.test(element)) test.flake.stack ??= text;
      else if (element === 'system-out' || element === 'system-err') test.exceptions ??= exceptionsIn(text);
      else if (element === 'testcase') {
        onCase(isToDo ? { ...test, outcome: 'skipped' } : test);
        [test, place, isToDo] = [undefined, '', false];
      }
    },
  };
}
