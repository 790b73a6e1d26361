import { join } from 'node:path';
import type { Diagnosis } from '../../../../shared/diagnosis/diagnosis.ts';
import { unity as rules } from '../../../../shared/diagnosis/engines/unity.ts';
import type { Step } from '../../../../shared/engines/engine.ts';
import { locate } from '../../../processes/locate.ts';
import type { EngineStep } from '../../engine-step.ts';
import { type EngineFailure, finding, type Launch, type Run, runDiagnosed } from '../../verdict.ts';
import type { Editor } from '../editor.ts';

export interface Seat {
  take(): Promise<void>;
  /** Gives whether it is free now. */
  giveBack(exec: Step['exec']): Promise<boolean>;
  /** After the last try at that. */
  tidy?(): Promise<void>;
}

const RETURNED = /Successfully returned .*licen[cs]e|License has been returned/;
const NOT_RETURNED = /Failed to return|while trying to return/;

/** The editor may return a licence and then exit with 1, and the client may fail and exit with 0. */
export async function returnsSeat(
  exec: Step['exec'],
  [program, ...args]: Launch['command'],
  listen?: (line: string) => void,
): Promise<boolean> {
  let [isReturned, isRefused] = [false, false];
  const onLine = (line: string): void => {
    isReturned ||= RETURNED.test(line);
    isRefused ||= NOT_RETURNED.test(line);
    listen?.(line);
  };
  const { code } = await exec(program, args, { onLine });
  return isReturned || (code === 0 && !isRefused);
}

export function licensingClientOf({ folder, layout }: Editor, step: Step): string {
  const paths = layout.licensingClients.map((path) => join(folder, path));
  const [client] = [...paths, 'Unity.Licensing.Client'].flatMap((name) => locate(name, step));
  if (client) return client;
  throw finding(
    'LICENSE',
    `This editor has no licensing client at ${paths[0]}.`,
    'Set UNITY_PATH to the folder that holds Editor, or use a serial.',
  );
}

export function runClient(
  command: [string, ...string[]],
  step: EngineStep,
  onLine: (line: string) => void,
): Promise<Run> {
  return runDiagnosed(step, { name: "Unity's licensing client", rules, command, cwd: step.scratch, onLine });
}

/** Whatever the log does not explain better is still the licence's failure. */
export function refusalIn({ diagnosis, failure }: Run, advice: string): EngineFailure {
  const own: Partial<Diagnosis> = { category: 'LICENSE', confidence: 'medium', advice };
  return failure([null, 'GENERIC', 'SKIP', 'EXIT_NEG1'].includes(diagnosis.category) ? own : {});
}
