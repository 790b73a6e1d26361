export type Outcome = 'passed' | 'failed' | 'skipped' | 'inconclusive';

/** One test, as any format tells of it. */
export interface TestCase {
  fullName: string;
  outcome: Outcome;
  durationMs: number;
  /** Its own, its fixture's and its assembly's. */
  categories: string[];
  /** Without its folder and extension. */
  assembly?: string;
  /** Unity's `EditMode` or `PlayMode`. */
  platform?: string;
  /** It runs only when it is asked for. */
  isExplicit?: boolean;
  message?: string;
  stack?: string;
  /** It failed in a set-up or a tear-down, or could not be made ready. */
  isSetUp?: boolean;
  /** Those that it logged. */
  exceptions?: string[];
  /** How it failed before it passed. */
  flake?: Pick<TestCase, 'message' | 'stack' | 'isSetUp'>;
  /** Its failure does not block. */
  isQuarantined?: boolean;
}

export type OnCase = (test: TestCase) => void;

const MAX_EXCEPTIONS = 5;
const EXCEPTION = /^[ \t]*(?:\[Exception\] )?[\w.+]*Exception(?::.*)?$|^SCRIPT ERROR: .*/gm;

export function exceptionsIn(output: string): string[] | undefined {
  const found = /Exception|SCRIPT ERROR/.test(output) ? output.match(EXCEPTION) : null;
  return found?.slice(0, MAX_EXCEPTIONS).map((line) => line.trim());
}

/** From seconds, with a decimal point or comma, or from `00:00:01.5`. */
export function millisecondsIn(time = ''): number {
  const seconds = (part: string): number =>
    Number(part.includes('.') ? part.replaceAll(',', '') : part.replace(',', '.'));
  const total = time.includes(':') ? time.split(':').reduce((sum, part) => sum * 60 + seconds(part), 0) : seconds(time);
  return Number.isFinite(total) && total > 0 ? Math.round(total * 1e6) / 1e3 : 0;
}
