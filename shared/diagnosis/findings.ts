import type { Evidence } from './diagnosis.ts';
import type { Cause, Rules, Sign } from './rules.ts';

const STRENGTHS = ['fatal', 'telling', 'suspect'] as const;
const MAX_OF_A_STRENGTH = 4;

/** A line, and those below it that belong to it. */
export type Passage = Evidence[];
export type Clues = Record<(typeof STRENGTHS)[number], Passage[]>;
export type Watch = [sign: Sign, onSeen: (passage: Passage, match: RegExpExecArray | undefined) => void];

/** What a log has shown so far, if it is this engine's. It stays small however long the log is. */
export class Findings {
  readonly rules: Rules;
  readonly clues = new Map<Cause, Clues>();
  readonly orders = new Map<Rules['orders'][number], Evidence>();
  banner: Evidence | undefined;
  success: Evidence | undefined;
  ending: Evidence | undefined;
  shutdown: Evidence | undefined;
  /** Since the last success. */
  isAtWork = false;
  exitCode: number | undefined;
  firstException: Passage | undefined;
  lastException: Passage | undefined;

  constructor(rules: Rules) {
    this.rules = rules;
  }

  watches(): Watch[] {
    const { rules, clues } = this;
    const on = (signs: Sign[] | undefined, onSeen: Watch[1]): Watch[] => (signs ?? []).map((sign) => [sign, onSeen]);
    return [
      ...on(rules.banners, ([line]) => {
        this.banner ??= line;
      }),
      ...(['success', 'ending', 'shutdown'] as const).flatMap((mark) =>
        on(rules[mark], ([line]) => {
          this[mark] = line;
          if (mark === 'success') this.isAtWork = false;
          // A code that stands above is an earlier try's.
          this.exitCode = undefined;
          if (mark !== 'shutdown') this.#overcome();
        }),
      ),
      ...on(rules.starts, () => {
        this.isAtWork = true;
      }),
      ...on(rules.working, () => {
        this.isAtWork ||= [...clues].some(([{ category }, { fatal }]) => category === 'CRASH' && fatal.length > 0);
      }),
      ...rules.orders.flatMap((order) => on(order.signs, ([line]) => line && this.orders.set(order, line))),
      ...on(rules.exits, (_, match) => {
        this.exitCode = Number(match?.groups?.code);
      }),
      ...on(rules.exceptions, (passage) => {
        this.firstException ??= passage;
        this.lastException = passage;
      }),
      ...rules.causes.flatMap((cause) => [
        ...STRENGTHS.flatMap((strength) => on(cause[strength], (passage) => this.#note(cause, strength, passage))),
        ...on(cause.recovery, () => clues.get(cause)?.fatal.length || clues.delete(cause)),
        ...on(cause.restart, () => clues.delete(cause)),
      ]),
    ];
  }

  #note(cause: Cause, strength: keyof Clues, passage: Passage): void {
    const clues = this.clues.get(cause) ?? { fatal: [], telling: [], suspect: [] };
    this.clues.set(cause, clues);
    const kept = clues[strength];
    if (kept.length < MAX_OF_A_STRENGTH && !kept.some(([line]) => line?.text === passage[0]?.text)) kept.push(passage);
  }

  #overcome(): void {
    if ([...this.clues].some(([{ isFinal }, { fatal }]) => isFinal && fatal.length > 0)) return;
    this.clues.clear();
    this.firstException = this.lastException = undefined;
  }
}
