import { acceptBuild } from '../../shared/builds/accept.ts';
import type { Repository } from '../../shared/farm/config.ts';
import type { Farm } from '../../shared/farm/farm.ts';
import { filesAt } from '../../shared/forges/files.ts';
import type { Source } from '../../shared/forges/source.ts';
import { InputError } from '../../shared/input/input-error.ts';
import { lastOccurrence } from '../../shared/pipeline/cron.ts';
import { readPipeline } from '../../shared/pipeline/pipeline.ts';
import type { Triggers } from '../../shared/pipeline/schema.ts';
import { type Collection, replace } from '../../shared/storage/records.ts';

type Entries = NonNullable<Triggers['schedule']>;

/** By repository: the schedule in the default branch's `commit`, and the time up to which it has fired. */
const schedules: Collection<{ commit: string | undefined; entries: Entries; firedUntil: number }> = {
  name: 'schedules',
};

/** An occurrence is a delivery, so it builds once however many ticks see it. Of those missed, only the last builds. */
export async function fireSchedules(farm: Farm, repository: Repository): Promise<void> {
  const now = farm.now();
  const source = farm.sourceOf(repository);
  const stored = await farm.records.get(schedules, repository.name);
  const { commit: known, entries: knownEntries = [], firedUntil = now } = stored?.value ?? {};

  const defaultBranch = await source.defaultBranch();
  const commit = (await source.commit(`refs/heads/${defaultBranch}`))?.id;
  // A broken kiln.yml keeps the last good schedule, whose builds then fail and say what is wrong.
  const lastGood = (error: unknown): Entries => {
    if (!(error instanceof InputError)) throw error;
    farm.warn(`The schedule of ${repository.name} stays as it was`, error);
    return knownEntries;
  };
  const entries =
    commit === undefined || commit === known ? knownEntries : await entriesAt(source, commit).catch(lastGood);

  for (const { cron, branch = defaultBranch } of entries) {
    const occurrence = lastOccurrence(cron, firedUntil, now);
    if (occurrence === undefined) continue;
    const ref = `refs/heads/${branch}`;
    const tip = await source.commit(ref);
    if (!tip) {
      farm.warn(`The schedule "${cron}" of ${repository.name} started nothing`, `there is no branch ${branch}`);
      continue;
    }
    const request = { repository: repository.name, ref, commit: tip.id, defaultBranch };
    await acceptBuild(farm, `cron/${repository.name}/${occurrence}/${branch}`, {
      ...request,
      trigger: { event: 'schedule' },
    });
  }
  // If another tick wrote first, its record serves as well.
  const value = { commit, entries, firedUntil: Math.max(now, firedUntil) };
  await farm.records.commit([replace(schedules, repository.name, stored, value)]);
}

async function entriesAt(source: Source, commit: string): Promise<Entries> {
  const file = await readPipeline(filesAt(source, commit));
  return file?.value.on?.schedule ?? [];
}
