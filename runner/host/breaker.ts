import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname } from 'node:path';
import type { Failure } from '../../shared/builds/outcome.ts';
import type { Category } from '../../shared/diagnosis/diagnosis.ts';
import { messageOf } from '../../shared/input/input-error.ts';

/** Those for which the machine, or what it has kept, may be to blame. */
const COUNTED: (Category | undefined)[] = ['CRASH', 'SKIP', 'EXIT_NEG1', 'PROJECT_LOCKED'];
const FAILURES_BEFORE_RESET = 2;

/** Counts one job's failures on one machine since it last passed there. */
export class Breaker {
  readonly #file: string;
  readonly #failures: number;

  constructor(file: string) {
    this.#file = file;
    this.#failures = countIn(file);
  }

  get callsForReset(): boolean {
    return this.#failures === FAILURES_BEFORE_RESET;
  }

  /** Gives a warning for as long as the machine is flagged. */
  record(failure: Failure | undefined): string | undefined {
    const failures = failure
      ? this.#failures + Number(failure.layer !== 'test' && COUNTED.includes(failure.category))
      : 0;
    try {
      mkdirSync(dirname(this.#file), { recursive: true });
      if (failures === 0) rmSync(this.#file, { force: true });
      else writeFileSync(this.#file, JSON.stringify({ format: 1, failures }));
    } catch (error) {
      return `This machine's count of failures could not be kept: ${messageOf(error)}`;
    }
    if (failures <= FAILURES_BEFORE_RESET) return undefined;
    return `The machine ${hostname()} is flagged: this job has failed there ${failures} times without a pass, even after a full reset. Look at the machine.`;
  }
}

function countIn(file: string): number {
  try {
    return Number(JSON.parse(readFileSync(file, 'utf8')).failures) || 0;
  } catch {
    return 0;
  }
}
