import pMap from 'p-map';
import type { Build } from '../../shared/builds/build.ts';
import { testedKey, testedOf } from '../../shared/builds/test-history.ts';
import { scopeOf } from '../../shared/farm/caches.ts';
import { type HistorySources, hasTests, type JobPlan } from '../../shared/pipeline/job-plan.ts';
import type { Records } from '../../shared/storage/records.ts';

/** Tells each job that has tests which earlier results to read. The default branch is its own base. */
export async function withHistory(records: Records, build: Build, jobs: JobPlan[]): Promise<JobPlan[]> {
  const [base = build.ref] = scopeOf(build).otherRefs;
  const wholeOf = ({ shard, name }: JobPlan): string => shard?.of ?? name;

  async function sourcesOn(ref: string, shards: JobPlan[]): Promise<string[]> {
    const found = await pMap(shards, ({ name }) => records.get(testedOf(build.repository), testedKey(ref, name)), {
      concurrency: 8,
    });
    return found.flatMap((stored) => stored?.value.attemptId ?? []);
  }
  const sources = await pMap(
    Map.groupBy(jobs.filter(hasTests), wholeOf),
    async ([whole, shards]): Promise<[string, HistorySources]> => [
      whole,
      { own: await sourcesOn(build.ref, shards), base: await sourcesOn(base, shards) },
    ],
    { concurrency: 4 },
  );
  const byWhole = new Map(sources);
  return jobs.map((job) => ({ ...job, history: byWhole.get(wholeOf(job)) }));
}
