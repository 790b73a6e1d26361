import type { Build } from '../../shared/builds/build.ts';
import { lineOf, seatsOf, slotsOf, turnsOf, type Waiter } from '../../shared/builds/leases.ts';
import { findPool } from '../../shared/farm/config.ts';
import type { Farm } from '../../shared/farm/farm.ts';
import { type Change, put, type Records, remove } from '../../shared/storage/records.ts';
import { type Offers, shareSlots } from './decide/fair-share.ts';

export function lineChanges(before: Build, after: Build): Change[] {
  const { id: buildId, repository } = after;
  const key = `${repository} ${buildId}`;
  const countIn = (build: Build, pool: string): number | undefined =>
    build.waitingFor.find((place) => place.pool === pool)?.count;
  const left = before.waitingFor.filter(({ pool }) => countIn(after, pool) === undefined);
  const moved = after.waitingFor.filter(({ pool, count }) => countIn(before, pool) !== count);
  return [
    ...left.map(({ pool }) => remove(lineOf(pool), key)),
    ...moved.map(({ pool, count }) => put(lineOf(pool), key, { buildId, repository, count })),
  ];
}

/** Which builds may take the free slots of a pool, or the free seats of a licence, now. */
export async function offersIn({ records, config }: Pick<Farm, 'records' | 'config'>, pool: string): Promise<Offers> {
  const seats = Object.entries(config.seats).find(([engine]) => seatsOf(engine) === pool)?.[1];
  const maxJobs = seats ?? findPool(config, pool)?.maxJobs ?? 0;
  const held = await records.list(slotsOf(pool));
  const taken = new Set(held.map(({ key }) => key));
  // Slots past a lowered limit still count against it.
  const free = Array.from({ length: maxJobs }, (_, slot) => String(slot))
    .filter((slot) => !taken.has(slot))
    .slice(0, Math.max(0, maxJobs - held.length));
  if (free.length === 0) return new Map();

  const [line, turns] = await Promise.all([frontOfLine(records, pool, free.length), records.list(turnsOf(pool))]);
  const leases = held.map(({ value }) => value);
  return shareSlots(free, line, leases, new Map(turns.map(({ key, value }) => [key, value])));
}

const PAGE = 100;

/** At least the first `depth` builds of each repository. It jumps over the rest, so a long line costs no more. */
async function frontOfLine(records: Records, pool: string, depth: number): Promise<Waiter[]> {
  const front: Waiter[] = [];
  for (let after: string | undefined; ; ) {
    const page = await records.list(lineOf(pool), { after, limit: PAGE });
    front.push(...page.map(({ value }) => value));
    const last = page[PAGE - 1];
    if (!last) return front;
    const { repository } = last.value;
    after = front.at(-depth)?.repository === repository ? `${repository} ~` : last.key;
  }
}
