import { type Attempt, attemptId } from '../../../shared/builds/attempt.ts';
import { type Build, isFinal, type Job, stateOf } from '../../../shared/builds/build.ts';
import type { Newest } from '../../../shared/builds/collections.ts';
import { seatsOf } from '../../../shared/builds/leases.ts';
import { type FarmConfig, findRepository } from '../../../shared/farm/config.ts';
import type { LaunchRequest, Machine } from '../../../shared/providers/provider.ts';
import { advanceAttempt, forceAt, type Sighting, type Stop, stopFor } from './attempts.ts';
import { advanceJobs, usablePools } from './jobs.ts';
import { applyPlanning, type Planning } from './planning.ts';
import { supersederOf, takeOver } from './supersede.ts';

// A round changes this many attempts and starts as many, so that its writes fit one transaction.
const BATCH = 6;
const PROVIDER_RETRY_MS = 5000;
const TICK_MS = 60_000;
// Every tick looks at a build that waits, and on AWS each look is paid for.
const APPROVAL_DAYS = 7;

export interface State {
  build: Build;
  attempts: Attempt[];
  newest: Newest | undefined;
}

/** All that a decision needs from outside the records. */
export interface Facts {
  now: number;
  config: FarmConfig;
  planning: Planning | undefined;
  /** By attempt id, for every attempt that holds a slot. */
  sightings: Map<string, Sighting>;
  /** By pool or licence: the slots or seats that are this build's to take. */
  slots: Map<string, string[]>;
  newRequest(attemptId: string, machine: Machine): LaunchRequest;
}

export interface Decision {
  build: Build;
  /** Only those that are new or changed. */
  attempts: Attempt[];
  /** Set when this build becomes the newest of its ref. */
  newest: Newest | undefined;
  /** The build has its verdict and holds nothing, so the tick can forget it. */
  isDone: boolean;
  stops: Stop[];
  wakeAt: number | undefined;
}

/** The whole policy of the farm, as a pure function. */
export function decide(state: State, facts: Facts): Decision {
  const { now, config } = facts;
  let build = applyPlanning({ ...state.build, cancelReason: reasonToCancel(state, config, now) }, facts.planning, now);
  const newest = takeOver(build, state.newest);

  const changed: Attempt[] = [];
  const attempts = state.attempts.map((before) => {
    const sighting = facts.sightings.get(before.request.attemptId);
    if (!sighting || changed.length === BATCH) return before;
    const timeoutMs = build.jobs[before.job]?.timeoutMs ?? 0;
    const after = advanceAttempt(before, sighting, { now, timeoutMs, isCancelled: build.cancelReason !== undefined });
    if (after !== before) changed.push(after);
    return after;
  });

  const free = new Map([...facts.slots].map(([pool, slots]) => [pool, [...slots]]));
  const { jobs, started } = startJobs(build, advanceJobs(build, attempts, config, now), free, facts);
  build = {
    ...build,
    jobs,
    waitingFor: placesInLine(build, jobs, free, config),
    wasNewest: newest ? true : build.wasNewest,
  };
  const hasVerdict = isFinal(stateOf(build));
  if (hasVerdict) build = { ...build, finishedAt: build.finishedAt ?? now };

  return {
    build,
    attempts: [...changed, ...started],
    newest,
    isDone: hasVerdict && attempts.every(({ slot }) => slot === undefined),
    stops: attempts.flatMap((attempt) => stopFor(attempt, now)),
    wakeAt: nextLook(build, attempts, now),
  };
}

export function reasonToCancel({ build, newest }: State, config: FarmConfig, now: number): string | undefined {
  if (build.cancelReason !== undefined || isFinal(stateOf(build))) return build.cancelReason;
  if (!findRepository(config, build.repository)) return 'the farm no longer lists its repository';
  const isForgotten = build.awaitsApproval && !build.retried && now - build.createdAt > APPROVAL_DAYS * 86_400_000;
  if (isForgotten) return `nobody approved it within ${APPROVAL_DAYS} days`;
  const superseder = supersederOf(build, newest);
  return superseder && `a newer push superseded it, with build ${superseder}`;
}

function isReady({ state, retryAt }: Job): boolean {
  return state === 'queued' && retryAt === undefined;
}

/** It takes what it uses out of `free`. */
function startJobs(
  build: Build,
  before: Job[],
  free: Facts['slots'],
  facts: Facts,
): { jobs: Job[]; started: Attempt[] } {
  const started: Attempt[] = [];
  const jobs = before.map((job, index): Job => {
    if (!isReady(job) || build.cancelReason !== undefined || started.length === BATCH) return job;
    const pool = usablePools(build, job, facts.config).find((name) => free.get(name)?.length);
    if (pool === undefined) return job;
    const seatNumber = job.seat && free.get(seatsOf(job.seat))?.shift();
    const seat = job.seat && seatNumber !== undefined ? { engine: job.seat, number: seatNumber } : undefined;
    if (job.seat && !seat) return job;
    const number = job.attempts + 1;
    const request = facts.newRequest(attemptId(build.id, index, number), job.machine);
    started.push({ job: index, number, pool, slot: free.get(pool)?.shift(), seat, request, createdAt: facts.now });
    return { ...job, state: 'running', attempts: number };
  });
  return { jobs, started };
}

/**
 * A job joins its pools' lines only while a seat is on offer to it. Otherwise one build could be offered the seat and
 * another the slot, and neither would start.
 */
function placesInLine(build: Build, jobs: Job[], free: Facts['slots'], config: FarmConfig): Build['waitingFor'] {
  const wanted = jobs.filter(isReady).flatMap((job) => {
    const pools = usablePools(build, job, config);
    if (!job.seat) return pools;
    return [seatsOf(job.seat), ...(free.get(seatsOf(job.seat))?.shift() === undefined ? [] : pools)];
  });
  return [...Map.groupBy(wanted, (pool) => pool)].map(([pool, { length }]) => ({ pool, count: length }));
}

/** Only waits shorter than a tick are asked for. The tick finds every longer deadline. */
function nextLook(build: Build, attempts: Attempt[], now: number): number | undefined {
  // Every tick starts a chain of wakes, so no chain may outlast one.
  const isInDoubt = attempts.some(({ doubt }) => doubt && now < doubt.at + TICK_MS);
  const times = [
    build.planningFaults?.retryAt,
    ...build.jobs.map((job) => job.retryAt),
    ...attempts.map(forceAt),
    isInDoubt ? now + PROVIDER_RETRY_MS : undefined,
  ].filter((time): time is number => time !== undefined && time > now && time < now + TICK_MS);
  return times.length > 0 ? Math.min(...times) : undefined;
}
