import type { Step } from '../shared/engines/engine.ts';

/** All that a step may use. Its `exec` throws a `JobFailure` if the program falls silent, times out or is cancelled. */
export interface StepContext extends Step {
  /** Announces and times a part of the step. */
  phase<T>(name: string, work: () => Promise<T>): Promise<T>;
}
