import type { Assignment } from '../shared/api/runner-protocol.ts';
import type { ExecOptions, Exit } from '../shared/engines/engine.ts';
import { inheritedBySteps } from '../shared/providers/host-environment.ts';
import type { Breaker } from './host/breaker.ts';
import type { JobLog } from './log/job-log.ts';
import type { Phases } from './phases.ts';
import type { Brake } from './processes/brake.ts';
import { execute } from './processes/execute.ts';
import { linesTo } from './processes/lines.ts';
import type { MemoryGauge } from './processes/memory-gauge.ts';
import type { StepContext } from './step-context.ts';
import type { TestLedger } from './tests/ledger.ts';
import type { Warnings } from './warnings.ts';

/** What the parts of one job share. Its folders are absolute paths without links. */
export interface Workshop {
  assignment: Assignment;
  /** Holds the workspace, and what is retained with it. */
  site: string;
  /** The checkout. */
  workspace: string;
  /** Whatever is left here becomes an artifact. */
  output: string;
  previousOutput: string;
  scratch: string;
  /** It restores no cache. */
  isCold: boolean;
  breaker: Breaker | undefined;
  log: JobLog;
  warnings: Warnings;
  tests: TestLedger;
  phases: Phases;
  memory: MemoryGauge;
  brake: Brake;
  /** Tells the farm, so that it can show a seat that a killed job kept. */
  noteLicence(isHeld: boolean): Promise<void>;
}

export interface Limits {
  signal: AbortSignal;
  idleTimeoutMs: number;
  /** Thrown when a program has been silent for that long. */
  idleError: Error;
}

export function contextFor(workshop: Workshop, variables: Record<string, string>, limits: Limits): StepContext {
  const { workspace, scratch, log, phases, memory, brake } = workshop;
  const env = { ...inheritedBySteps(process.env), ...variables };

  async function exec(program: string, args: string[], options: ExecOptions = {}): Promise<Exit> {
    const lines = options.onLine && linesTo(options.onLine);
    const onOutput = (bytes: Buffer): void => {
      if (!options.quiet) log.write(bytes);
      lines?.write(bytes);
    };
    try {
      const place = { cwd: options.cwd ?? workspace, env: { ...env, ...options.env }, scratch };
      return await execute({ program, args, ...place, ...limits, memory, brake, onOutput });
    } finally {
      lines?.end();
    }
  }

  return {
    workspace,
    scratch,
    env,
    exec,
    say: (line) => log.say(line),
    phase: (name, work) => phases.time(name, work),
  };
}
