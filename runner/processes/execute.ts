import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Exit } from '../../shared/engines/engine.ts';
import { signalProcess } from '../../shared/providers/host-processes.ts';
import { timerSafe } from '../signals.ts';
import type { Brake } from './brake.ts';
import type { MemoryGauge } from './memory-gauge.ts';
import { openPipe } from './pipe.ts';
import { signalSession } from './session.ts';

// How long children may go on writing once the program has exited, and once they have been asked to stop.
const DRAIN_MS = 250;
const STOP_MS = 5000;

// A guard beside the program holds a pipe from the runner. However the runner dies, the guard ends the session.
// Its own id comes back through that pipe.
const END_SESSION = `for file in /proc/[0-9]*/stat; do
  read -r stat <"$file" && set -- \${stat##*) } && [ "$4" = $$ ] && [ "$3" != $$ ] && kill -KILL "-$3"
done; kill -KILL 0`;
const WITH_GUARD = `( (trap '' HUP INT TERM; read -r _ <&3; ${END_SESSION}) >/dev/null 2>&1 & echo $! >&3 ); exec "$@" 3<&-`;

export interface Execution {
  program: string;
  args: string[];
  cwd: string;
  env: Record<string, string>;
  scratch: string;
  signal: AbortSignal;
  idleTimeoutMs: number;
  idleError: Error;
  memory: MemoryGauge;
  brake: Brake;
  /** Gets stdout and stderr in the order in which they were written. */
  onOutput(bytes: Buffer): void;
}

/** Runs a program in a session of its own. It is over when the program exits, and the session ends with it. */
export async function execute(execution: Execution): Promise<Exit> {
  const { program, args, cwd, env, memory, onOutput } = execution;
  using pipe = await openPipe(execution.scratch);
  execution.signal.throwIfAborted();
  const child = spawn('/bin/sh', ['-c', WITH_GUARD, 'kiln', program, ...args], {
    cwd,
    env,
    stdio: ['ignore', pipe.writeEnd, pipe.writeEnd, 'pipe'],
    detached: true,
  });
  pipe.closeWriteEnd();
  await once(child, 'spawn');
  const leader = Number(child.pid);
  using _sampling = memory.watch(leader);

  const silence = new AbortController();
  let isPaused = false;
  using idle = setTimeout(() => isPaused || silence.abort(execution.idleError), timerSafe(execution.idleTimeoutMs));
  const drained = new Promise((resolve) => pipe.output.on('close', resolve).on('error', resolve));
  pipe.output.on('data', (bytes: Buffer) => {
    idle.refresh();
    onOutput(bytes);
  });

  const signal = AbortSignal.any([execution.signal, silence.signal]);
  const exited = once(child, 'exit');
  const guard = await Promise.race([
    once(child.stdio[3] as Readable, 'data').then(Number, () => 0),
    exited.then(() => 0),
  ]);
  const pause = (): void => {
    isPaused = true;
    signalSession(leader, 'SIGSTOP');
    // It must still be able to end the session.
    if (guard) signalProcess(guard, 'SIGCONT');
  };
  const resume = (): void => {
    isPaused = false;
    idle.refresh();
    signalSession(leader, 'SIGCONT');
  };
  {
    using _braking = execution.brake.watch({ pause, resume });
    await Promise.race([exited, signal.aborted || once(signal, 'abort')]);
  }
  const wasStopped = signal.aborted;
  if (wasStopped) signalSession(leader, 'SIGTERM');
  if (isPaused) resume();
  await Promise.race([Promise.all([exited, drained]), sleep(wasStopped ? STOP_MS : DRAIN_MS)]);
  signalSession(leader, 'SIGKILL');
  const [code, endedBy] = await exited;
  // A child that left the session can hold the pipe for ever. One more turn reads what is already in it.
  await Promise.race([drained, sleep(20).then(() => nextTurn())]);
  child.stdio[3]?.destroy();

  if (wasStopped) throw signal.reason;
  return { code, signal: endedBy };
}
