import { firstErrorIn } from '../../shared/diagnosis/first-error.ts';
import { counted } from '../../shared/input/quantities.ts';
import type { EngineStep } from './engine-step.ts';
import type { Run } from './verdict.ts';

/** The errors that an engine logged in a run that it calls good. */
export interface LoggedErrors {
  count: number;
  /** The first, with the lines that belong to it. */
  first: string[];
}

export function judgeLoggedErrors({ count, first }: LoggedErrors, run: Run, step: EngineStep, isStrict = false): void {
  if (count === 0) return;
  const said = `The build logged ${counted(count, 'error')}.${first[0] ? ` The first: ${first[0]}` : ''}`;
  if (isStrict) {
    const firstError = firstErrorIn([first.map((text, line) => ({ line, text }))]);
    const advice = `This step is "strict". ${said}`.slice(0, 600);
    throw run.failure({ category: 'GENERIC', confidence: 'high', evidence: [], firstError, advice });
  }
  step.warn(`Set "strict: true" to fail a build like this one. ${said}`);
}
