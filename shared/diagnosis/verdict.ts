import type { Diagnosis, Evidence } from './diagnosis.ts';
import type { Clues, Findings, Passage } from './findings.ts';
import { firstErrorIn } from './first-error.ts';
import type { Cause } from './rules.ts';

/** Linux keeps the lowest 8 bits of -1, and Windows all 32. */
const MINUS_ONE = [255, 0xffffffff];
const READ_THE_END = 'Nothing in the log is a known cause. Read its last lines, and the first error if there is one.';
const NO_CLUES: Clues = { fatal: [], telling: [], suspect: [] };

type Ruling = Pick<Diagnosis, 'category' | 'confidence' | 'advice'> & { passages: Passage[]; cause?: Cause };

/** `exitCode` is undefined if nobody knows it. */
export function verdictOf(findings: Findings, exitCode: number | undefined, lastLine: Evidence | undefined): Diagnosis {
  const code = exitCode === undefined ? undefined : exitCode >>> 0;
  const ruling = rule(findings, code, lastLine);
  const { category, confidence, advice, passages, cause } = ruling;
  const { rules, success } = findings;
  const evidence = (lines: Evidence[]): Evidence[] =>
    [...new Map(lines.map((each) => [each.line, each])).values()].sort((a, b) => a.line - b.line);
  const good = {
    engine: rules.engine,
    category: null,
    confidence,
    evidence: evidence(passages.flat()),
    firstError: null,
    isPermanent: false,
    advice,
  };
  if (category === null) return { ...good, crashedAfterwards: false };
  // A lesser line may be about a tool that the engine started, and whose failure its exit code reports.
  const isOwnCrash = category === 'CRASH' && (confidence === 'high' || cause?.exitCodes?.includes(code ?? 0));
  if (isOwnCrash && success && !findings.isAtWork && !hasOtherFatal(findings)) {
    const after = 'The engine crashed after its work had succeeded. The output is good.';
    return { ...good, evidence: evidence([success, ...passages.flat()]), advice: after, crashedAfterwards: true };
  }
  const exception = cause?.followsException
    ? findings.lastException
    : category === 'GENERIC' && findings.firstException;
  const firstError = firstErrorIn(exception ? [exception, ...passages] : cause ? passages : []);
  return {
    ...good,
    category,
    evidence: evidence([...passages.flat(), ...(exception || []).slice(0, 1)]),
    firstError,
    isPermanent: cause?.isPermanent ?? false,
    crashedAfterwards: false,
  };
}

function rule(findings: Findings, code: number | undefined, lastLine: Evidence | undefined): Ruling {
  const { success, ending, shutdown, orders, clues } = findings;
  const last = lastLine ? [[lastLine]] : [];
  const finish = success ?? ending ?? shutdown;
  const hasFailed =
    [...clues.values()].some(({ fatal }) => fatal.length > 0) || (code === undefined ? !finish : code !== 0);
  if (hasFailed) {
    const category = MINUS_ONE.includes(code ?? 0) ? 'EXIT_NEG1' : 'GENERIC';
    const advice =
      code === undefined ? 'The log ends with no result. Give its exit code, if there is one.' : READ_THE_END;
    return explanationOf(findings, code, last) ?? { category, confidence: 'low', advice, passages: last };
  }
  const [unmet] = success || ending ? [] : orders;
  if (unmet) {
    const passages = [[unmet[1]], ...(shutdown ? [[shutdown]] : last)];
    return { category: 'SKIP', confidence: 'high', advice: unmet[0].advice, passages };
  }
  if (!finish && !findings.banner) {
    const advice = 'Nothing in the log shows that an engine ran. Unity does no work if it is given -version.';
    return { category: 'SKIP', confidence: 'low', advice, passages: last };
  }
  const confidence = success ? 'high' : finish && code === 0 ? 'medium' : 'low';
  const advice =
    ending && !success && code === undefined
      ? 'The tests ran to their end. Only the result file or the exit code says whether they passed.'
      : '';
  return { category: null, confidence, advice, passages: finish ? [[finish]] : [] };
}

function explanationOf({ rules, clues }: Findings, code: number | undefined, last: Passage[]): Ruling | undefined {
  const cluesOf = (cause: Cause): Clues => clues.get(cause) ?? NO_CLUES;
  const stated = rules.causes.find((cause) => cluesOf(cause).fatal.length + cluesOf(cause).telling.length > 0);
  // That a build failed says less than a lesser line about why.
  const isVague = stated?.category === 'GENERIC' && stated.isFinal;
  const suspected = rules.causes.find((cause) => cluesOf(cause).suspect.length > 0);
  const byCode = rules.causes.find(({ exitCodes }) => exitCodes?.includes(code ?? 0));
  const cause = isVague
    ? (suspected ?? stated)
    : (stated ?? (byCode?.isFinal ? (suspected ?? byCode) : (byCode ?? suspected)));
  if (!cause) return undefined;
  const passages = [cause, ...(stated ? [stated] : [])].flatMap((each) => Object.values(cluesOf(each)).flat());
  const { category, advice } = cause;
  return {
    category,
    confidence: cause === stated ? 'high' : 'medium',
    advice,
    cause,
    passages: passages.length > 0 ? passages : last,
  };
}

function hasOtherFatal({ clues }: Findings): boolean {
  return [...clues].some(([{ category }, { fatal }]) => category !== 'CRASH' && fatal.length > 0);
}
