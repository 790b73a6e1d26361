import { type Digest, joined } from '../results/digest.ts';
import type { Records } from '../storage/records.ts';
import { type Attempt, costOf, hasLeakedSeat, isSettled, type Report, wasTurnedAway } from './attempt.ts';
import { type Build, isFinal, type Job, type Part, type State, stateOf } from './build.ts';
import { attemptsOf } from './collections.ts';
import { type Failure, failureIn, type Outcome } from './outcome.ts';
import type { Trigger } from './trigger.ts';

export interface AttemptView extends Partial<Report> {
  id: string;
  number: number;
  pool: string;
  startedAt?: number;
  finishedAt?: number;
  outcome?: Outcome;
  /** The phase under way at the last heartbeat. */
  phase?: string;
  /** An estimate, where tasks are paid for. */
  dollars?: number;
  expired?: Part[];
  /** It activated a licence and did not return it. */
  leakedSeat?: true;
}

export interface JobView {
  name: string;
  state: State;
  needs: string[];
  reason?: string;
  failure?: Failure;
  /** Of all its attempts. */
  dollars?: number;
  attempts: AttemptView[];
}

/** A build as clients see it. Times are milliseconds since 1970. */
export interface BuildView {
  id: string;
  repository: string;
  ref: string;
  commit: string;
  event: Trigger['event'];
  title?: string;
  state: State;
  reason?: string;
  /** The build's own failure, or else its first failed job's. */
  failure?: Failure;
  createdAt: number;
  finishedAt?: number;
  jobs: JobView[];
  /** For each job that has reported tests, with its shards as one. */
  tests?: TestsView[];
}

export interface TestsView extends Digest {
  name: string;
  /** How many of its shards are not in these figures. */
  missing: number;
}

function viewOf(build: Build, attempts: Attempt[]): BuildView {
  const { id, repository, ref, commit, title, ending, createdAt, finishedAt } = build;
  const state = stateOf(build);
  const attemptsOfJob = Map.groupBy(attempts, (attempt) => attempt.job);
  const jobs = build.jobs.map((job, index) => viewOfJob(withWait(job, build), attemptsOfJob.get(index) ?? []));
  const failure = ending?.state === 'failed' ? ending.failure : jobs.find((job) => job.failure)?.failure;
  const reason = reasonOf(build, state);
  const { event } = build.trigger;
  return {
    id,
    repository,
    ref,
    commit,
    event,
    title,
    state,
    reason,
    failure,
    createdAt,
    finishedAt,
    jobs,
    tests: testsOf(build, jobs),
  };
}

function testsOf({ jobs }: Build, views: JobView[]): TestsView[] | undefined {
  const wholes = Map.groupBy(views, (view, index) => jobs[index]?.shardOf ?? view.name);
  const tests = [...wholes].flatMap(([name, shards]) => {
    const digests = shards.flatMap(({ state, attempts }) => (isFinal(state) && attempts.at(-1)?.tests) || []);
    return digests.length > 0 ? [{ name, ...joined(digests), missing: shards.length - digests.length }] : [];
  });
  return tests.length > 0 ? tests : undefined;
}

export async function loadView(records: Records, build: Build): Promise<BuildView> {
  const attempts = build.jobs.length > 0 ? await records.list(attemptsOf(build.id)) : [];
  return viewOf(
    build,
    attempts.map(({ value }) => value),
  );
}

function reasonOf(build: Build, state: State): string | undefined {
  if (build.ending?.state === 'skipped') return build.ending.reason;
  if (build.awaitsApproval && !isFinal(state)) return `it comes from a fork, and needs: kiln approve ${build.id}`;
  if (state === 'failed' && build.cancelReason) return `a job had failed, and then ${build.cancelReason}`;
  return state === 'passed' ? undefined : build.cancelReason;
}

/** It has no seat on offer for as long as it stands in no pool's line. */
function withWait(job: Job, { waitingFor }: Build): Job {
  const lacksSeat = job.seat && job.state === 'queued' && job.retryAt === undefined;
  if (!lacksSeat || waitingFor.some(({ pool }) => job.pools.includes(pool))) return job;
  return { ...job, reason: `it waits for a seat of the ${job.seat} licence` };
}

function viewOfJob({ name, state, needs, reason }: Job, unsorted: Attempt[]): JobView {
  const attempts = unsorted.toSorted((a, b) => a.number - b.number);
  const last = attempts.at(-1);
  const views = attempts.filter((attempt) => !wasTurnedAway(attempt)).map(viewOfAttempt);
  const costs = views.flatMap(({ dollars }) => dollars ?? []);
  const dollars = costs.length > 0 ? Number(costs.reduce((sum, cost) => sum + cost).toFixed(4)) : undefined;
  const job = { name, state, needs, dollars, attempts: views };
  if (state !== 'failed') return { ...job, reason: reason ?? (last && !isFinal(state) ? whyItWaits(last) : undefined) };
  const failure = reason === undefined ? failureIn(last?.end?.outcome) : undefined;
  const layer = last?.end?.outcome.state === 'passed' ? 'test' : 'config';
  return { ...job, failure: failure ?? { layer, message: reason ?? '' } };
}

function whyItWaits(attempt: Attempt): string | undefined {
  if (wasTurnedAway(attempt)) return failureIn(attempt.end?.outcome)?.message;
  const { doubt, handle, claim, end, pool } = attempt;
  return doubt && !(handle ?? claim ?? end) ? `The pool "${pool}" has not started it yet: ${doubt.error}` : undefined;
}

function viewOfAttempt(attempt: Attempt): AttemptView {
  const { request, number, pool, claim, end, heard, report, expired } = attempt;
  const progress = isSettled(attempt)
    ? { finishedAt: end?.at, outcome: end?.outcome, dollars: costOf(attempt) }
    : { phase: heard?.phase };
  return {
    id: request.attemptId,
    number,
    pool,
    startedAt: claim?.at,
    ...progress,
    ...report,
    expired,
    leakedSeat: hasLeakedSeat(attempt) || undefined,
  };
}
