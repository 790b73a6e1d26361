import * as z from 'zod';
import type { LaunchRequest, Task } from '../providers/provider.ts';
import { digestSchema } from '../results/digest.ts';
import type { Part } from './build.ts';
import { failureIn, type Outcome } from './outcome.ts';

/** A ticket that nobody has claimed by then is void. Pulling an engine's image can take most of this. */
export const START_DEADLINE_MS = 15 * 60_000;

export const MAX_PHASES = 512;
export const MAX_PHASE_NAME = 160;
export const WARNINGS = { count: 10, length: 600 };

const count = z.int().nonnegative();

/** What a runner measured. */
export const reportSchema = z.object({
  phases: z
    .array(z.object({ name: z.string().max(MAX_PHASE_NAME), startedAt: count, durationMs: count }))
    .max(MAX_PHASES),
  peakMemoryBytes: count,
  /** The log's whole length, so that a reader can tell when it has all of it. */
  logBytes: count,
  artifacts: z.object({ files: count, bytes: count }).optional(),
  tests: digestSchema.optional(),
  /** A shard's runs, by their place in the job, in which it ran no test. */
  unprovenRuns: z.array(count).max(10_000).optional(),
  /** It has uploaded the history of its tests. */
  hasHistory: z.boolean().optional(),
  /** What is worth knowing and did not decide the verdict, such as a crash after the build. */
  warnings: z.array(z.string().max(WARNINGS.length)).max(WARNINGS.count).optional(),
});
export type Report = z.infer<typeof reportSchema>;

/** One try at one job. The API writes what the runner says, and dispatch writes the rest. */
export interface Attempt {
  /** The job's place in its build. */
  job: number;
  number: number;
  pool: string;
  /** The lease that it holds until its task has stopped and been cleared away. */
  slot?: string;
  /** The lease on a licence's seat, which is taken and freed with the slot. */
  seat?: { engine: string; number: string };
  /** The runner has set out to activate a licence, and has not said since that it gave it back. */
  holdsLicence?: boolean;
  request: LaunchRequest;
  createdAt: number;
  /** The provider's name for the task. */
  handle?: string;
  dollarsPerHour?: number;
  /** Since when the provider has given no answer about it, and the first error. */
  doubt?: { at: number; error: string };
  /** A runner that streams its log prints it, and the chunks are stored later, by forward-logs. */
  claim?: { tokenHash: string; at: number; streamsLog?: boolean };
  /** The last heartbeat, and the phase that it named. */
  heard?: { at: number; phase?: string };
  /** When dispatch first found it past a deadline. */
  overdueAt?: number;
  /** Written once, by whoever knows first. An outcome without a report tells the runner to stop. */
  end?: { at: number; outcome: Outcome };
  report?: Report;
  /** The task is known to be gone. */
  stoppedAt?: number;
  /** What cleanup has removed. */
  expired?: Part[];
}

export function attemptKey(job: number, number: number): string {
  return `${job}-${number}`;
}

export function attemptId(buildId: string, job: number, number: number): string {
  return `${buildId}-${attemptKey(job, number)}`;
}

export function parseAttemptId(id: string): { buildId: string; key: string } | undefined {
  const [, buildId, key] = /^([0-9a-z]{1,32})-(\d{1,4}-\d{1,6})$/.exec(id) ?? [];
  return buildId && key ? { buildId, key } : undefined;
}

/** The runner has said its last word, or can say no more. */
export function isSettled(attempt: Attempt): boolean {
  return attempt.report !== undefined || attempt.stoppedAt !== undefined;
}

export function hasLeakedSeat(attempt: Attempt): boolean {
  return attempt.holdsLicence === true && isSettled(attempt);
}

export function taskOf({ request, handle, createdAt }: Attempt): Task | undefined {
  return handle === undefined ? undefined : { attemptId: request.attemptId, handle, launchedAt: createdAt };
}

/** The pool had no capacity, so nothing ran. */
export function wasTurnedAway({ end, claim }: Attempt): boolean {
  return !claim && failureIn(end?.outcome)?.layer === 'capacity';
}

/** From the launch until the task was seen to have stopped, and for at least the minute that clouds charge. */
export function costOf({ dollarsPerHour, createdAt, stoppedAt, end }: Attempt): number | undefined {
  if (dollarsPerHour === undefined || !end) return undefined;
  const hours = Math.max(60_000, (stoppedAt ?? end.at) - createdAt) / 3_600_000;
  return Number((dollarsPerHour * hours).toFixed(4));
}
