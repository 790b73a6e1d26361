import { InputError } from '../../input/input-error.ts';
import { millisecondsIn, type OnCase, type Outcome, type TestCase } from '../test-case.ts';
import type { Reader } from './format.ts';

/** Any other is a failure: `NotRun` and `InProcess` are what a crash leaves. */
const OUTCOMES = new Map<unknown, Outcome>([
  ['Success', 'passed'],
  ['Skipped', 'skipped'],
]);
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*("|\\?$)|[{}[\]]/gs;
/** As C's printf writes one. */
const NO_DURATION = /"duration" *: *-?(nan(\(ind\))?|inf(inity)?)/gi;
const MAX_TEST_LENGTH = 64 * 1024 * 1024;

interface Test {
  fullTestPath?: string;
  state?: string;
  duration?: number;
  entries?: { event?: { type?: string; message?: string }; filename?: string; lineNumber?: number }[];
}

/** The index.json of -ReportExportPath. Only the brackets are followed, and each of its `tests` is parsed by itself. */
export function unrealReader(file: string, onCase: OnCase): Reader {
  let [held, from, line, depth, key, start, hasTests] = ['', 0, 1, 0, '', -1, false];
  const linesIn = (end: number): number => held.slice(0, end).split('\n').length - 1;
  const refusal = (cause: string, at: number): InputError => new InputError(cause, { file, line: line + linesIn(at) });

  function parse(end: number): TestCase {
    try {
      // biome-ignore lint/suspicious/noControlCharactersInRegex: a log's own may stand in a string
      const text = held.slice(start, end).replace(/[\0-\x1f]/g, ' ');
      return caseOf(JSON.parse(text.replace(NO_DURATION, '"duration":0')));
    } catch {
      throw refusal("this is not a test of Unreal's automation report.", start);
    }
  }

  return {
    write(text: string): void {
      held += text;
      TOKEN.lastIndex = from;
      from = held.length;
      for (let match = TOKEN.exec(held); match; match = TOKEN.exec(held)) {
        const { 0: token, 1: closing, index } = match;
        if (closing !== undefined && closing !== '"') from = index;
        else if (closing) key = depth === 1 ? token.toLowerCase() : key;
        else if (token === '{' || token === '[') {
          if (++depth === 3 && key === '"tests"') start = index;
          hasTests ||= depth === 2 && key === '"tests"';
        } else if (depth-- === 3 && start >= 0) {
          onCase(parse(index + 1));
          start = -1;
        }
      }
      const spent = start < 0 ? from : start;
      if (held.length - spent > MAX_TEST_LENGTH) throw refusal('this test is past the limit of 64 MB.', spent);
      line += linesIn(spent);
      [held, from, start] = [held.slice(spent), from - spent, Math.min(start, 0)];
    },
    end(): void {
      if (depth !== 0) throw refusal('the file is cut short, so the run did not get to its end.', held.length);
      if (!hasTests)
        throw new InputError(`this has no "tests", so it is not Unreal's automation report.`, { file, line: 1 });
    },
  };
}

function caseOf({ fullTestPath, state, duration, entries = [] }: Test): TestCase {
  if (typeof fullTestPath !== 'string') throw new TypeError('It has no name.');
  const outcome = OUTCOMES.get(state) ?? 'failed';
  const errors = entries.filter(({ event }) => event?.type === 'Error');
  const [message, stack] = [
    errors.map(({ event }) => event?.message).join('\n') || `Its state is ${state}.`,
    errors.map(({ filename, lineNumber }) => `${filename}:${lineNumber}`).join('\n'),
  ];
  const test = { fullName: fullTestPath, outcome, durationMs: millisecondsIn(String(duration)), categories: [] };
  return outcome === 'failed' ? { ...test, message, stack } : test;
}
