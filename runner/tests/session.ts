import { messageOf } from '../../shared/input/input-error.ts';
import { counted } from '../../shared/input/quantities.ts';
import type { Shard } from '../../shared/pipeline/job-plan.ts';
import type { Judging } from '../../shared/pipeline/test-options.ts';
import type { History } from '../../shared/results/history.ts';
import { asLines, headlineOf, linesOfGroup } from '../../shared/results/output/text.ts';
import { PIECE_BYTES, readCases } from '../../shared/results/read.ts';
import type { TestReport } from '../../shared/results/report.ts';
import { exceptionsIn, type TestCase } from '../../shared/results/test-case.ts';
import { piecesOfFile } from '../../shared/storage/pieces.ts';
import { isUnder } from '../../shared/suites/selection.ts';
import { JobFailure } from '../job-failure.ts';
import type { Workshop } from '../workshop.ts';
import type { Batch } from './ledger.ts';

const MAX_EXCEPTIONS = 200;
const CAUSES_IN_VERDICT = 3;

/** Runs all of its tests, or again those that are given, and tells of them as it goes. */
export type RunTests = (only?: TestCase[]) => AsyncIterable<TestCase[]> | Iterable<TestCase[]>;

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
    const masked = ({ message = '', stack = '' }: Partial<TestCase>): Partial<TestCase> => ({
      message: log.mask(message),
      stack: log.mask(stack),
    });
    await readCases(name, piecesOfFile(path, PIECE_BYTES), ({ message, stack, exceptions, flake, ...test }) => {
      const words = { ...(test.outcome === 'failed' && masked({ message, stack })), flake: flake && masked(flake) };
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

  mask(text: string): string {
    return this.#workshop.log.mask(text);
  }

  cover(percent: number): void {
    this.#workshop.tests.coverage = percent;
  }

  /** Gives whether nothing of it blocks. With `hasOthers`, other shards are known to have tests of it. */
  async run(name: string, runTests: RunTests, { hasOthers = false } = {}): Promise<boolean> {
    const { quarantine = [], retries = 0, allowEmpty } = this.#judging;
    const { log, tests } = this.#workshop;
    const cases: TestCase[] = [];
    const batch: Batch = { name, cases };
    const failing = (): TestCase[] => cases.filter(({ outcome }) => outcome === 'failed');
    try {
      for await (const some of runTests()) for (const test of some) cases.push(test);
      for (let round = 0; round < retries && failing().length > 0; round++) {
        log.say(`Running again the ${counted(failing().length, 'test')} that failed.`);
        takeInRetry(cases, (await Array.fromAsync(runTests(failing()))).flat());
      }
      for (const test of cases) test.isQuarantined = quarantine.some((each) => isUnder(each, test.fullName));
    } catch (error) {
      if (cases.length + tests.batches.length === 0) throw error;
      // What has run is still reported, and must not look like all of it.
      const message = log.mask(messageOf(error));
      cases.push({ fullName: `The rest of "${name}"`, outcome: 'failed', durationMs: 0, categories: [], message });
      this.#keep(batch);
      throw error;
    }
    this.#keep(batch);
    const isEmpty = !allowEmpty && cases.every(({ outcome }) => outcome === 'skipped');
    if (isEmpty && hasOthers) batch.isUnproven = true;
    else if (isEmpty) this.#empty.push(name);
    return (!isEmpty || hasOthers) && failing().every(({ isQuarantined }) => isQuarantined);
  }

  /** Reports what has run, however `work` ends. Throws if a test blocks, or if a run had none. */
  async judge(work: () => Promise<void>): Promise<void> {
    const { tests, log, warnings, output } = this.#workshop;
    let report: TestReport;
    try {
      await work();
    } finally {
      report = tests.report(this.#batches);
      if (this.#batches.length > 0) {
        for (const line of asLines(report)) log.say(line);
        await tests.write(output);
      }
    }

    const some = (names: string[]): string =>
      `${names.slice(0, 3).join(', ')}${names.length > 3 ? ` and ${names.length - 3} more` : ''}`;
    const named = {
      Flaky: report.flaky,
      'Failing in quarantine': report.failures.filter(({ isQuarantined }) => isQuarantined),
      Inconclusive: this.#batches.flatMap(({ cases }) => cases.filter(({ outcome }) => outcome === 'inconclusive')),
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

  /** Names are masked only now, since a test is run again by its name. */
  #keep(batch: Batch): void {
    const { log, tests } = this.#workshop;
    for (const test of batch.cases) test.fullName = log.mask(test.fullName);
    this.#batches.push(batch);
    tests.batches.push(batch);
  }
}

/**
 * A fixture that failed has passed once all that lies under it has. A test that did not run again stays failed, and a
 * fixture that fails only now is one more failure.
 */
function takeInRetry(cases: TestCase[], again: TestCase[]): void {
  const byName = Map.groupBy(again, ({ fullName }) => fullName);
  for (const test of cases.filter(({ outcome }) => outcome === 'failed')) {
    const { fullName, platform, assembly, isSetUp, message, stack } = test;
    const candidates =
      byName.get(fullName) ?? (isSetUp ? again.filter((each) => isUnder(fullName, each.fullName)) : []);
    const own = candidates.filter((each) => each.platform === platform && each.assembly === assembly);
    if (own.length > 0 && own.every(({ outcome }) => outcome === 'passed'))
      Object.assign(test, { outcome: 'passed', flake: { message, stack, isSetUp } });
  }
  const known = new Set(cases.map(({ fullName }) => fullName));
  for (const test of again) if (test.outcome === 'failed' && !known.has(test.fullName)) cases.push(test);
}
