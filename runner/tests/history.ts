import { TEST_HISTORY } from '../../shared/builds/blob-keys.ts';
import type { Failure } from '../../shared/builds/outcome.ts';
import { messageOf } from '../../shared/input/input-error.ts';
import { decodeHistory, encodeHistory } from '../../shared/results/history.ts';
import type { FarmLink } from '../farm-link.ts';
import { JobFailure } from '../job-failure.ts';
import type { Workshop } from '../workshop.ts';

/** A shard cannot do without it: with other durations than its fellows, it would take other tests. */
export async function loadHistory({ assignment: { job }, tests, log }: Workshop, farm: FarmLink): Promise<void> {
  if (!job.history || job.history.own.length + job.history.base.length === 0) return;
  try {
    const { own, base } = await farm.history();
    tests.history = { own: decodeHistory(own), base: decodeHistory(base) };
  } catch (error) {
    const message = `The history of the tests could not be read: ${messageOf(error)}`;
    if (job.shard)
      throw new JobFailure({ layer: 'start-up', message: `${message} If it has expired, start a new build.` });
    log.say(message);
  }
}

/** Gives whether it was saved. A job that was cut short has only a part of the picture. */
export async function saveHistory(
  { assignment, tests, log }: Workshop,
  farm: FarmLink,
  failure: Failure | undefined,
): Promise<boolean> {
  if (tests.batches.length === 0 || (failure && failure.layer !== 'test')) return false;
  const bytes = encodeHistory(tests.nextHistory({ isShard: assignment.job.shard !== undefined }));
  try {
    await farm.upload({ name: TEST_HISTORY, size: bytes.length, open: () => bytes });
    return true;
  } catch (error) {
    log.say(`The history of the tests was not saved: ${messageOf(error)}`);
    return false;
  }
}
