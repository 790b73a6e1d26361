import { counted } from '../../shared/input/quantities.ts';
import type { Shard } from '../../shared/pipeline/job-plan.ts';
import type { Judging } from '../../shared/pipeline/test-options.ts';
import type { History } from '../../shared/results/history.ts';
import { asLines, headlineOf, linesOfGroup } from '../../shared/results/output/text.ts';
import { PIECE_BYTES, readCases } from '../../shared/results/read.ts';
import { exceptionsIn, type TestCase } from '../../shared/results/test-case.ts';
import { piecesOfFile } from '../../shared/storage/pieces.ts';
import { isUnder } from '../../shared/suites/selection.ts';
import { JobFailure } from '../job-failure.ts';
import type { Workshop } from '../workshop.ts';
import type { Batch, Entry } from './ledger.ts';

const MAX_EXCEPTIONS = 200;
const CAUSES_IN_VERDICT = 3;

/** Runs all of its tests, or again those that are given. */
export type RunTests = (only?: TestCase[]) => Promise<TestCase[]>;

/** One step's tests, whatever runs them: the further tries, the quarantine and the verdict. */
export class TestSession {
  readonly shard: Shard | undefined;
  readonly #workshop: Workshop;
  readonly #judging: Judging;
  readonly #batches: Batch[] = [];
  readonly #empty: string[] = [];

  constructor(workshop: Workshop, judging: Judging) {
    this.#workshop = workshop;
    this.#judging = judging;
    this.shard = workshop.assignment.job.shard;
  }

  /** The same for every shard. */
  get durations(): History {
    const { own, base } = this.#workshop.tests.history;
    return new Map([...base, ...own]);
  }

  /** Masked, as whatever goes into a report must be. Throws an `InputError` if the file is not whole. */
  async read(path: string, name: string): Promise<TestCase[]> {
    const { log } = this.#workshop;
    const cases: TestCase[] = [];
    await readCases(name, piecesOfFile(path, PIECE_BYTES), ({ message, stack, exceptions, ...test }) => {
      const words = test.outcome === 'failed' ? { message: log.mask(message ?? ''), stack: log.mask(stack ?? '') } : {};
      cases.push(structuredClone({ ...test, ...words, exceptions: exceptions?.map((text) => log.mask(text)) }));
    });
    return cases;
  }

  /** For each line that the engine prints. */
  readonly onLine = (line: string): void => {
    const { tests, log } = this.#workshop;
    for (const text of exceptionsIn(line) ?? [])
      if (tests.exceptions.size < MAX_EXCEPTIONS) tests.exceptions.add(log.mask(text));
  };

  cover(percent: number): void {
    this.#workshop.tests.coverage = percent;
  }

  /** Gives whether nothing of it blocks. With `hasOthers`, other shards are known to have tests of it. */
  async run(name: string, runTests: RunTests, { hasOthers = false } = {}): Promise<boolean> {
    const { quarantine = [], retries = 0, allowEmpty } = this.#judging;
    const { log, tests } = this.#workshop;
    const entries = (await runTests()).map((test): Entry => {
      return { test, isQuarantined: quarantine.some((each) => isUnder(each, test.fullName)) || undefined };
    });
    const batch = { name, entries };
    this.#batches.push(batch);
    tests.batches.push(batch);

    const failing = (): Entry[] => entries.filter(({ test }) => test.outcome === 'failed');
    try {
      for (let round = 0; round < retries && failing().length > 0; round++) {
        log.say(`Running again the ${counted(failing().length, 'test')} that failed.`);
        markFlaky(failing(), await runTests(failing().map(({ test }) => test)));
      }
    } finally {
      // Not before, since a test is run again by its name.
      for (const { test, flake } of entries)
        for (const each of flake ? [test, flake] : [test]) each.fullName = log.mask(each.fullName);
    }
    const isEmpty = !allowEmpty && !hasOthers && entries.every(({ test }) => test.outcome === 'skipped');
    if (isEmpty) this.#empty.push(name);
    return !isEmpty && failing().every(({ isQuarantined }) => isQuarantined);
  }

  /** Reports what has run, however `work` ends. Throws if a test blocks, or if a run had none. */
  async judge(work: () => Promise<void>): Promise<void> {
    const { tests, log, warnings, output } = this.#workshop;
    try {
      await work();
    } finally {
      if (this.#batches.length > 0) {
        for (const line of asLines(tests.report(this.#batches))) log.say(line);
        await tests.write(output);
      }
    }

    const report = tests.report(this.#batches);
    const some = (names: string[]): string =>
      `${names.slice(0, 3).join(', ')}${names.length > 3 ? ` and ${names.length - 3} more` : ''}`;
    const named = {
      Flaky: report.flaky,
      'Failing in quarantine': report.failures.filter(({ isQuarantined }) => isQuarantined),
      Inconclusive: this.#batches.flatMap(({ entries }) =>
        entries.flatMap(({ test }) => (test.outcome === 'inconclusive' ? [test] : [])),
      ),
    };
    for (const [label, all] of Object.entries(named))
      if (all.length > 0) warnings.add(`${label}: ${some(all.map(({ fullName }) => fullName))}.`);

    const causes = report.groups.filter(({ isQuarantined }) => !isQuarantined);
    const [first] = causes;
    if (first) {
      const message = [headlineOf(report), ...causes.slice(0, CAUSES_IN_VERDICT).flatMap(linesOfGroup)].join('\n');
      throw new JobFailure({ layer: 'test', message, file: first.file ?? undefined, line: first.line ?? undefined });
    }
    if (this.#empty.length > 0) {
      const message = `No test ran in "${this.#empty.join('", "')}". Check the filters, or set "allowEmpty: true" if that is meant.`;
      throw new JobFailure({ layer: 'test', category: 'SKIP', confidence: 'high', message });
    }
  }
}

/** A fixture that failed has passed once all that lies under it has. A test that did not run again stays failed. */
function markFlaky(failing: Entry[], again: TestCase[]): void {
  const byName = Map.groupBy(again, ({ fullName }) => fullName);
  for (const entry of failing) {
    const { fullName, platform, assembly, isSetUp } = entry.test;
    const candidates =
      byName.get(fullName) ?? (isSetUp ? again.filter((test) => isUnder(fullName, test.fullName)) : []);
    const own = candidates.filter((test) => test.platform === platform && test.assembly === assembly);
    if (own.length > 0 && own.every(({ outcome }) => outcome === 'passed'))
      [entry.flake, entry.test] = [
        entry.test,
        { ...entry.test, outcome: 'passed', message: undefined, stack: undefined },
      ];
  }
}
