import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { tryToLock } from '../../../../shared/storage/file-lock.ts';
import type { EngineStep } from '../../engine-step.ts';

const POLL_MS = 100;

/**
 * A licence is active for a whole machine, so a job that returned it would take it from the others there. Each holds a
 * lock while it needs the licence, and they take turns to activate and to return.
 */
export class Holders {
  readonly folder: string;
  readonly #step: EngineStep;
  #presence: Disposable | undefined;

  constructor(kind: string, step: EngineStep) {
    this.#step = step;
    const path = join('.cache/kiln/unity', kind);
    try {
      this.folder = join(step.env.HOME ?? step.scratch, path);
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    } catch {
      // A user without a home is a container's, and alone there.
      this.folder = join(step.scratch, path);
      mkdirSync(this.folder, { recursive: true });
    }
  }

  async join(activate: () => Promise<void>): Promise<void> {
    using _turn = await this.#turn(() => this.#step.wait(POLL_MS));
    this.#presence ??= tryToLock(join(this.folder, `${randomUUID()}.holder`));
    await activate();
  }

  /** Nobody joins until the result is disposed of. */
  async leave(signal: AbortSignal): Promise<{ isLast: boolean } & Disposable> {
    const turn = await this.#turn(() => sleep(POLL_MS, undefined, { signal }));
    this.#presence?.[Symbol.dispose]();
    let isLast = true;
    for (const name of readdirSync(this.folder).filter((each) => each.endsWith('.holder'))) {
      using lock = tryToLock(join(this.folder, name));
      if (lock) rmSync(join(this.folder, name));
      else isLast = false;
    }
    return { isLast, ...turn };
  }

  async #turn(wait: () => Promise<void>): Promise<Disposable> {
    for (; ; await wait()) {
      const lock = tryToLock(join(this.folder, 'turn'));
      if (lock) return lock;
    }
  }
}
