import type { BuildOptions } from '../../shared/engines/build-options.ts';
import type { BuildRequest, Engine } from '../../shared/engines/engine.ts';
import type { EngineStep } from './engine-step.ts';

export interface FullRequest extends BuildRequest {
  options: BuildOptions;
  /** The file of a studio's own engine, from the workspace. */
  module?: string;
}

/** The interface that users fill too. Those that come with Kiln are given more, and throw a `JobFailure`. */
export type BuiltInEngine = Engine<FullRequest, EngineStep>;
