import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import type { Exit } from '../engines/engine.ts';
import { hasCode } from '../storage/files.ts';

/** Ids are reused, after a restart of the machine above all, so a process is known by an argument that only it has. */
export async function isRunningWith(pid: number, argument: string): Promise<boolean> {
  const commandLine =
    process.platform === 'linux'
      ? readFile(`/proc/${pid}/cmdline`, 'utf8')
      : promisify(execFile)('ps', ['-ww', '-o', 'args=', '-p', String(pid)]).then(({ stdout }) => stdout);
  try {
    return (await commandLine).split(/[\0\s]/).includes(argument);
  } catch (error) {
    // ps exits with 1 when there is no such process.
    if (hasCode(error, 'ENOENT', 'ESRCH', '1')) return false;
    throw error;
  }
}

/** A negative id names a process group. One that is already gone is no fault; macOS answers EPERM for a dying group. */
export function signalProcess(id: number, signal: NodeJS.Signals): void {
  try {
    process.kill(id, signal);
  } catch (error) {
    if (!hasCode(error, 'ESRCH', 'EPERM')) throw error;
  }
}

export function describeExit({ code, signal }: Exit): string {
  return signal ? `was ended by ${signal}` : `exited with code ${code}`;
}
