import { exceptionsIn, millisecondsIn, type OnCase, type Outcome, type TestCase } from '../test-case.ts';
import type { Attributes, XmlFormat } from './format.ts';

const OUTCOMES = new Map<string | undefined, Outcome>([
  ['Passed', 'passed'],
  ['Warning', 'passed'],
  ['NotExecuted', 'skipped'],
  ['Inconclusive', 'inconclusive'],
]);

/** What `dotnet test --logger trx` writes. A test with rows of data holds a result for each. */
export function trx(onCase: OnCase): XmlFormat {
  const path: { test: TestCase; hasRows: boolean }[] = [];
  let [hasFailed, isAborted, reason] = [false, false, ''];
  return {
    open(name: string, { testName = '', outcome, duration }: Attributes): void {
      if (name === 'ResultSummary') isAborted = !hasFailed && /^(Failed|Error|Aborted|Timeout)$/.test(outcome ?? '');
      if (name !== 'UnitTestResult') return;
      for (const parent of path) parent.hasRows = true;
      const test: TestCase = {
        fullName: testName,
        outcome: OUTCOMES.get(outcome) ?? 'failed',
        durationMs: millisecondsIn(duration),
        categories: [],
      };
      path.push({ test, hasRows: false });
    },
    close(name: string, text: string): void {
      if (name === 'Text') reason = text;
      // The tests that were still to come are not in the file.
      if (name === 'Text' && /test run was aborted|test host process crashed/i.test(text)) isAborted = true;
      if (name === 'ResultSummary' && isAborted)
        onCase({
          fullName: 'The test run',
          outcome: 'failed',
          durationMs: 0,
          categories: [],
          message: reason,
          isSetUp: true,
        });
      const { test, hasRows } = path.at(-1) ?? {};
      if (!test) return;
      if (name === 'Message') test.message ??= text;
      if (name === 'StackTrace') test.stack ??= text;
      if (name === 'StdOut') test.exceptions = exceptionsIn(text);
      if (name !== 'UnitTestResult') return;
      path.pop();
      hasFailed ||= !hasRows && test.outcome === 'failed';
      if (!hasRows) onCase(test);
    },
  };
}
