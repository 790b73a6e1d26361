const WINDOW = 6;

/**
 * Finds any of many phrases, in a text of one byte in each character. Three characters mostly show that none starts in
 * the last four places, which makes this several times as fast as a regular expression of them all.
 */
export class Phrases {
  readonly #skips = new Uint8Array(2 ** 16).fill(WINDOW - 2);
  readonly #byKey = new Map<number, string[]>();

  constructor(phrases: Iterable<string>) {
    for (const phrase of new Set(phrases)) {
      if (phrase.length < WINDOW) throw new Error(`The phrase "${phrase}" is too short to search for.`);
      for (let end = 2; end < WINDOW; end++) {
        const key = keyAt(phrase, end);
        this.#skips[key] = Math.min(this.#skips[key] as number, WINDOW - 1 - end);
      }
      const key = keyAt(phrase, WINDOW - 1);
      this.#byKey.set(key, [...(this.#byKey.get(key) ?? []), phrase]);
    }
  }

  /** Where the first one starts, from `start` and before `end`, or -1. With `found`, it gathers them all instead. */
  search(text: string, start: number, end: number, found?: Set<string>): number {
    const skips = this.#skips;
    const last = Math.min(text.length, end + WINDOW - 1);
    for (let at = start + WINDOW - 1; at < last; ) {
      const key = keyAt(text, at);
      const skip = skips[key] as number;
      if (skip === 0) {
        for (const phrase of this.#byKey.get(key) as string[]) {
          if (!text.startsWith(phrase, at + 1 - WINDOW)) continue;
          if (!found) return at + 1 - WINDOW;
          found.add(phrase);
        }
      }
      at += skip || 1;
    }
    return -1;
  }
}

function keyAt(text: string, end: number): number {
  return ((text.charCodeAt(end - 2) << 9) ^ (text.charCodeAt(end - 1) << 5) ^ text.charCodeAt(end)) & 0xffff;
}
