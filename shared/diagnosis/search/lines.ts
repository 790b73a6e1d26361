import type { Evidence } from '../diagnosis.ts';
import type { Phrases } from './phrases.ts';
import { tidied, withoutColours } from './tidy.ts';

/** Of a longer line, only this much on either side of a phrase is looked at. */
const REACH = 1000;
const TAB = 9;

export interface Listener {
  /** While it does, it gets every line, with or without a phrase. */
  wantsNext(): boolean;
  onLine(line: Evidence, phrases: Set<string>): void;
}

/** Picks the lines that have a phrase out of a log of any size. A control character ends one too, though it does not count as a new line. */
export class LineSearch {
  readonly #phrases: Phrases;
  readonly #listener: Listener;
  /** What is yet to be searched starts at `#from` of it, which is in line `#line`. */
  #held = '';
  #from = 0;
  #line = 1;

  constructor(phrases: Phrases, listener: Listener) {
    this.#phrases = phrases;
    this.#listener = listener;
  }

  write(piece: string): void {
    const text = withoutColours(this.#held + piece);
    this.#search(text, text.length - 2 * REACH);
  }

  /** Gives the last line that is not empty. */
  end(): Evidence | undefined {
    const text = this.#held;
    this.#search(text, text.length);
    const lines = text.split('\n').map((line) => tidied(line.slice(-REACH)));
    const last = lines.findLastIndex(Boolean);
    if (last < 0) return undefined;
    return { line: this.#line - (lines.length - 1 - last), text: lines[last] as string };
  }

  #search(text: string, limit: number): void {
    let from = this.#from;
    while (from < limit) {
      const isWanted = this.#listener.wantsNext();
      const hit = isWanted ? this.#startOfNextLine(text, from, limit) : this.#phrases.search(text, from, limit);
      const next = hit < 0 ? limit : hit;
      this.#line += newlinesIn(text, from, next);
      from = hit < 0 ? limit : this.#read(text, hit);
    }
    const kept = Math.max(0, from - REACH);
    this.#held = text.slice(kept);
    this.#from = from - kept;
  }

  #startOfNextLine(text: string, from: number, limit: number): number {
    const newline = text.indexOf('\n', from);
    return newline >= 0 && newline < limit ? newline + 1 : -1;
  }

  /** Gives where it ends. */
  #read(text: string, hit: number): number {
    let [start, end] = [hit, hit];
    while (start > 0 && hit - start < REACH && isText(text.charCodeAt(start - 1))) start--;
    while (end < text.length && end - hit < REACH && isText(text.charCodeAt(end))) end++;
    const found = new Set<string>();
    this.#phrases.search(text, hit, end, found);
    this.#listener.onLine({ line: this.#line, text: tidied(text.slice(start, end)) }, found);
    return end;
  }
}

function isText(code: number): boolean {
  return code >= 32 || code === TAB;
}

function newlinesIn(text: string, start: number, end: number): number {
  const part = text.slice(start, end);
  let count = 0;
  for (let at = part.indexOf('\n'); at >= 0; at = part.indexOf('\n', at + 1)) count++;
  return count;
}
