import type { Lease, Waiter } from '../../../shared/builds/leases.ts';

/** Slots by build id. */
export type Offers = Map<string, string[]>;

/**
 * Each free slot goes to the repository that holds the fewest, then to the one that was served longest ago, and
 * within it to the oldest build. So one repository's long queue or wide matrix never shuts out another.
 */
export function shareSlots(free: string[], line: Waiter[], leases: Lease[], turns: Map<string, number>): Offers {
  const held = Map.groupBy(leases, ({ repository }) => repository);
  const contenders = [...Map.groupBy(line, ({ repository }) => repository)].map(([repository, waiters]) => ({
    holds: held.get(repository)?.length ?? 0,
    servedAt: turns.get(repository) ?? 0,
    wants: waiters.flatMap(({ buildId, count }) => Array<string>(count).fill(buildId)).reverse(),
  }));

  const offers: Offers = new Map();
  for (const slot of free) {
    const [next] = contenders
      .filter(({ wants }) => wants.length > 0)
      .sort(
        (a, b) => a.holds - b.holds || a.servedAt - b.servedAt || (`${a.wants.at(-1)}` < `${b.wants.at(-1)}` ? -1 : 1),
      );
    const buildId = next?.wants.pop();
    if (!next || buildId === undefined) break;
    next.holds++;
    offers.set(buildId, [...(offers.get(buildId) ?? []), slot]);
  }
  return offers;
}
