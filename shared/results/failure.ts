import { stripVTControlCharacters } from 'node:util';
import { cutTo } from '../input/quantities.ts';
import { placeIn, type Repository } from './place.ts';
import type { TestCase } from './test-case.ts';

export const KINDS = [
  'set-up',
  'unexpected-log',
  'destroyed-object',
  'wrong-thread',
  'timeout',
  'null',
  'value-mismatch',
  'other',
] as const;
export type Kind = (typeof KINDS)[number];

/** The first that fits. Each says more about what to do than those below it. */
const SIGNS: [Kind, RegExp][] = [
  ['set-up', /^(OneTime|Unity)?(SetUp|TearDown) ?:|^failed on (setup|teardown)/m],
  ['unexpected-log', /Unhandled log message|Expected log did not appear/],
  ['value-mismatch', /^\s*Expected:.*\n\s*But was:/m],
  ['destroyed-object', /MissingReferenceException|has been destroyed|ObjectDisposedException|previously freed/],
  ['wrong-thread', /can only be called from the main thread|not allowed to be called from a.* thread/],
  ['timeout', /Timeout value of|TimeoutException|timed out|exceeded .*timeout/i],
  [
    'null',
    /NullReferenceException|ArgumentNullException|UnassignedReferenceException|null instance|base(?: object of type)?:? 'Nil'|Accessed None|NullPointerException|'NoneType' object|properties of (null|undefined)/,
  ],
  ['value-mismatch', /\bexpect(ed|ing)\b|\bassert(ion)?\b(?!\.Equals)/i],
];
const LONGEST = { message: 4000, stack: 8000 };

export interface TestFailure {
  fullName: string;
  message: string;
  /** From the repository's root, as far as that can be told. Null if the results name no place. */
  file: string | null;
  line: number | null;
  kind: Kind;
  stack: string;
  /** It does not block. */
  isQuarantined?: boolean;
  /** How its last run on the base branch went, if the farm has results from there. */
  onBase?: 'failing' | 'passing' | 'absent';
  /** Its last runs there, the latest last: `p` passed, `f` failed, `k` was flaky, and `-` did not run. */
  history?: string;
}

export function failureOf(
  { fullName, message = '', stack: trace = '', isSetUp }: TestCase,
  repository: Repository,
): TestFailure {
  const words = cutTo(LONGEST.message, stripVTControlCharacters(message).replace(/^ {2}/gm, '').trim());
  const stack = stripVTControlCharacters(trace).replaceAll('\u00a0', ' ');
  const kind = isSetUp ? 'set-up' : (SIGNS.find(([, sign]) => sign.test(words))?.[0] ?? 'other');
  const { file = null, line = null } =
    placeIn(`${innermostFirst(stack)}\n${words}`, repository) ?? inScript(fullName, words, repository) ?? {};
  // Copies, since a part of a string keeps the whole piece of the file alive.
  return structuredClone({ fullName, message: words, file, line, kind, stack: cutTo(LONGEST.stack, stack.trim()) });
}

/** GUT names the script in the test's name, and the line in its message. */
function inScript(fullName: string, message: string, repository: Repository): ReturnType<typeof placeIn> {
  const [script, line] = [/^(?:res:\/\/)?(.+?\.gd)\./.exec(fullName)?.[1], /at line (\d+)/.exec(message)?.[1]];
  return script && line ? placeIn(`res://${script}:${line}`, repository) : undefined;
}

function innermostFirst(stack: string): string {
  return /\.py(:\d|", line)/.test(stack) ? stack.split('\n').reverse().join('\n') : stack;
}
