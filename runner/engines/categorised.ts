import type { Failure } from '../../shared/builds/outcome.ts';
import type { Diagnosis } from '../../shared/diagnosis/diagnosis.ts';
import { anyEngine } from '../../shared/diagnosis/engines/any.ts';
import { ALL_RULES } from '../../shared/diagnosis/engines/engines.ts';
import { JobFailure } from '../job-failure.ts';
import type { EngineStep } from './engine-step.ts';

/** Gives a category to a failure that did not come from a diagnosis. */
export async function categorised(engine: string, step: EngineStep, work: () => Promise<void>): Promise<void> {
  const diagnose = step.listen(ALL_RULES.find((rules) => rules.engine === engine) ?? anyEngine);
  try {
    await work();
  } catch (error) {
    if (!(error instanceof JobFailure) || error.failure.category) throw error;
    const { failure } = error;
    if (failure.layer !== 'engine' && failure.layer !== 'timeout') throw error;
    throw new JobFailure(withCategory(failure, await diagnose(1)), { cause: error });
  }
}

function withCategory(failure: Failure, { category, confidence, evidence, advice }: Diagnosis): Failure {
  if (failure.layer === 'timeout') return { ...failure, category: 'TIMEOUT', confidence: 'high', evidence };
  // Its own message says more than that the log has no known cause.
  if (!category || confidence === 'low') return { ...failure, category: 'GENERIC' };
  return { ...failure, category, confidence, evidence, advice };
}
