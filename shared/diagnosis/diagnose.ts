import type { Diagnosis, Evidence } from './diagnosis.ts';
import { ALL_RULES } from './engines/engines.ts';
import { Findings, type Passage, type Watch } from './findings.ts';
import type { Rules, Sign } from './rules.ts';
import { type Log, piecesOf } from './search/bytes.ts';
import { LineSearch } from './search/lines.ts';
import { Phrases } from './search/phrases.ts';
import { verdictOf } from './verdict.ts';

/** Says whether an engine's run was good and, if not, why. Without `exitCode`, it is taken from the log if that states it. */
export function diagnose(log: Log, { exitCode }: { exitCode?: number } = {}): Promise<Diagnosis> {
  return diagnoseBy(ALL_RULES, log, exitCode);
}

/** The log is read once, by the rules of every engine that it may be from, since it may not say early whose it is. */
export async function diagnoseBy(candidates: Rules[], log: Log, exitCode: number | undefined): Promise<Diagnosis> {
  const all = candidates.map((rules) => new Findings(rules));
  const watches = Map.groupBy(
    all.flatMap((findings) => findings.watches()),
    ([sign]) => inFull(sign).phrase,
  );
  let open: { passage: Passage; length: number }[] = [];

  function offer([sign, onSeen]: Watch, line: Evidence): void {
    const { pattern, linesAfter = 0 } = inFull(sign);
    const match = pattern?.exec(line.text);
    if (match === null) return;
    const passage = [line];
    if (linesAfter > 0) open.push({ passage, length: 1 + linesAfter });
    onSeen(passage, match);
  }
  const search = new LineSearch(new Phrases(watches.keys()), {
    wantsNext: () => open.length > 0,
    onLine(line: Evidence, phrases: Set<string>): void {
      open = open.filter(({ passage, length }) => line.text !== '' && passage.push(line) < length);
      for (const phrase of phrases) for (const watch of watches.get(phrase) ?? []) offer(watch, line);
    },
  });
  for await (const piece of piecesOf(log)) search.write(piece);
  const lastLine = search.end();

  const findings = all.reduce((best, each) => (fitOf(each) > fitOf(best) ? each : best));
  return verdictOf(findings, exitCode ?? findings.exitCode, lastLine);
}

function inFull(sign: Sign): Exclude<Sign, string> {
  return typeof sign === 'string' ? { phrase: sign } : sign;
}

/** The earliest banner wins. A piece of a log may have none, and is then the engine's that finds the most in it. */
function fitOf({ banner, clues, success, ending, shutdown }: Findings): number {
  if (banner) return Number.MAX_SAFE_INTEGER - banner.line;
  const weights = [...clues.values()].map(
    ({ fatal, telling, suspect }) => 3 * fatal.length + 2 * telling.length + suspect.length,
  );
  return weights.reduce((sum, weight) => sum + weight, success || ending || shutdown ? 3 : 0);
}
