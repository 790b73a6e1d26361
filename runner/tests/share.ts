import type { Shard } from '../../shared/pipeline/job-plan.ts';

/**
 * One shard's part. Each shard works this out by itself, so it depends on nothing but the names and the durations. The
 * longest goes first, to whichever shard has least. What has never run is taken to be of middling length.
 */
export function shareOf(durations: Map<string, number | undefined>, { number, count }: Shard): Set<string> {
  const known = [...durations.values()].filter((each) => each !== undefined).sort((a, b) => a - b);
  const usual = known[known.length >> 1] ?? 1;
  const items = [...durations].map(([name, duration]) => ({ name, duration: Math.max(1, duration ?? usual) }));
  items.sort((a, b) => b.duration - a.duration || (a.name < b.name ? -1 : 1));

  const loads = Array<number>(count).fill(0);
  const mine = new Set<string>();
  for (const { name, duration } of items) {
    const least = loads.indexOf(Math.min(...loads));
    loads[least] = (loads[least] ?? 0) + duration;
    if (least === number - 1) mine.add(name);
  }
  return mine;
}
