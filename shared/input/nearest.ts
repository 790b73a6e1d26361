import { distance } from 'fastest-levenshtein';

const MAX_LISTED = 20;

/** Words a refusal of `name`, with the nearest valid name and the choices. */
export function unknownName(kind: string, name: string, known: readonly string[], { listsAll = false } = {}): string {
  const refusal = `unknown ${kind} ${JSON.stringify(name.slice(0, 100))}.`;
  const gap = (candidate: string): number => distance(name.slice(0, 100).toLowerCase(), candidate.toLowerCase());
  const holding = known.filter((each) => listsAll && each.toLowerCase().includes(name.toLowerCase()));
  const [nearest] = (holding.length > 0 ? holding : known).toSorted((a, b) => gap(a) - gap(b));
  if (nearest === undefined) return `${refusal} There are none.`;
  const choices = known.slice(0, MAX_LISTED).join(', ') + (known.length > MAX_LISTED ? ', …' : '');
  if (gap(nearest) <= Math.max(2, name.length / 2))
    return `${refusal} Did you mean "${nearest}"?${listsAll ? ` The choices are ${choices}.` : ''}`;
  return `${refusal} The nearest is "${nearest}"; the choices are ${choices}.`;
}
