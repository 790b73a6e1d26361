import { WARNINGS } from '../shared/builds/attempt.ts';
import { cutTo } from '../shared/input/quantities.ts';
import type { JobLog } from './log/job-log.ts';

/** What stands beside the verdict, as well as in the log. */
export class Warnings {
  readonly #all: string[] = [];
  readonly #log: JobLog;

  constructor(log: JobLog) {
    this.#log = log;
  }

  /** The last are nearest to the verdict. */
  get latest(): string[] | undefined {
    return this.#all.length > 0 ? this.#all.slice(-WARNINGS.count) : undefined;
  }

  add(text: string): void {
    this.#log.say(`Warning: ${text}`);
    this.#all.push(cutTo(WARNINGS.length, this.#log.mask(text)));
  }
}
