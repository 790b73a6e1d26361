import type { BuildOptions } from '../../shared/engines/build-options.ts';
import type { BuildRequest, Engine } from '../../shared/engines/engine.ts';
import type { TestOptions } from '../../shared/pipeline/test-options.ts';
import type { SuiteRun } from '../../shared/suites/suite.ts';
import type { TestSession } from '../tests/session.ts';
import type { EngineStep } from './engine-step.ts';

export interface FullRequest extends BuildRequest {
  options: BuildOptions;
  /** The file of a studio's own engine, from the workspace. */
  module?: string;
}

/** The interface that users fill too. Those that come with Kiln are given more, and throw a `JobFailure`. */
export interface BuiltInEngine extends Engine<FullRequest, EngineStep> {
  /** Hands each run's results to the session, which judges them. It throws only if the engine itself has failed. */
  test?(request: TestRequest, step: EngineStep): Promise<void>;
}

/** Its `output` is for the engine's own result files. */
export interface TestRequest extends FullRequest {
  tests: TestOptions;
  /** Those of the suite, for an engine that has suites. */
  runs: SuiteRun[];
  session: TestSession;
}
