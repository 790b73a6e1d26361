import type { HistoryLinks } from '../../shared/api/runner-protocol.ts';
import { attemptId } from '../../shared/builds/attempt.ts';
import { folderOfAttempt, TEST_HISTORY } from '../../shared/builds/blob-keys.ts';
import { loadPlan } from '../../shared/builds/stored-plans.ts';
import { testedKey, testedOf } from '../../shared/builds/test-history.ts';
import type { SignedRequest } from '../../shared/storage/blobs.ts';
import { replace, untilCommitted } from '../../shared/storage/records.ts';
import { findBuild } from './actions.ts';
import type { Api } from './api.ts';
import type { FoundAttempt } from './attempt-access.ts';

export async function historyFor(farm: Api, { buildId, stored }: FoundAttempt, origin: string): Promise<HistoryLinks> {
  const { value: build } = await findBuild(farm.records, buildId);
  const { history } = await loadPlan(farm.blobs, build, stored.value.job);
  const sign = (ids: string[] = []): Promise<SignedRequest[]> =>
    Promise.all(ids.map((id) => farm.blobs.signDownload(folderOfAttempt(id) + TEST_HISTORY, origin)));
  return { own: await sign(history?.own), base: await sign(history?.base) };
}

/** Only for its own ref, so no pull request changes what a branch is compared with. An older build never replaces a newer. */
export async function noteHistory({ records }: Api, { buildId, stored }: FoundAttempt): Promise<void> {
  const { repository, ref, jobs } = (await findBuild(records, buildId)).value;
  const { job, number } = stored.value;
  const [collection, key] = [testedOf(repository), testedKey(ref, jobs[job]?.name ?? '')];
  await untilCommitted(async () => {
    const before = await records.get(collection, key);
    if (before && before.value.buildId > buildId) return true;
    return records.commit([replace(collection, key, before, { buildId, attemptId: attemptId(buildId, job, number) })]);
  });
}
