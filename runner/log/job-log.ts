import { openSync, readSync, writeFileSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import type { Failure } from '../../shared/builds/outcome.ts';
import { messageOf } from '../../shared/input/input-error.ts';
import { formatBytes } from '../../shared/input/quantities.ts';
import { JobFailure } from '../job-failure.ts';
import type { Automaton } from './automaton.ts';
import { automatonFor, Masker, maskText } from './masker.ts';
import { type Outlet, Shipper } from './shipper.ts';

const MAX_BYTES = 4 * 1024 ** 3;
const PIECE_BYTES = 1024 * 1024;
const LAST_WORDS = { lines: 5, bytes: 1000 };

/**
 * Masks the job's output and writes it to a file, from which it is shipped. So a slow or absent farm neither holds up
 * a step nor fills the runner's memory.
 */
export class JobLog {
  readonly #file: number;
  readonly #secrets: Automaton;
  readonly #masker: Masker;
  readonly #shipper: Shipper;
  readonly #overflow = new AbortController();
  readonly #maxBytes: number;
  #length = 0;
  #isAtLineStart = true;
  #waiting = '';

  constructor(path: string, secrets: string[], outlet: Outlet, maxBytes = MAX_BYTES) {
    this.#file = openSync(path, 'w+');
    this.#secrets = automatonFor(secrets);
    this.#masker = new Masker(this.#secrets);
    this.#maxBytes = maxBytes;
    this.#shipper = new Shipper({ length: () => this.#length, read: (start, into) => this.#read(start, into) }, outlet);
  }

  /** Aborts when the log can take no more. */
  get overflowed(): AbortSignal {
    return this.#overflow.signal;
  }

  write(bytes: Buffer): void {
    if (this.overflowed.aborted) return;
    this.#append(this.#masker.write(bytes));
    if (this.#length <= this.#maxBytes) return;
    this.#fail({ layer: 'step', message: `The log grew past the limit of ${formatBytes(this.#maxBytes)}.` });
  }

  /** A line of Kiln's own. */
  say(line: string): void {
    this.#endLine();
    this.#append(Buffer.from(`${this.mask(line)}\n`));
  }

  /** A line of Kiln's own while a program may be printing. It waits for the end of the program's line, and leaves the masker alone. */
  interject(line: string): void {
    this.#waiting += `${this.mask(line)}\n`;
    this.#append(Buffer.alloc(0));
  }

  mask(text: string): string {
    return maskText(this.#secrets, text);
  }

  /** The log's length, between two programs. */
  mark(): number {
    this.#append(this.#masker.flush());
    return this.#length;
  }

  /** The last lines since a mark, worded to follow a sentence about a failure. */
  lastWords(since: number): string {
    const start = Math.max(since, this.mark() - LAST_WORDS.bytes);
    const text = stripVTControlCharacters(this.#read(start, Buffer.alloc(this.#length - start)).toString());
    const lines = text.split(/[\r\n]+/).filter((line) => line.trim());
    return lines.length === 0 ? '' : ` It last printed:\n${lines.slice(-LAST_WORDS.lines).join('\n')}`;
  }

  /** A part of the log, in pieces that are each good only until the next. */
  *between(start: number, end: number): Generator<Buffer> {
    const piece = Buffer.allocUnsafe(PIECE_BYTES);
    for (let at = start; at < end; at += PIECE_BYTES) yield this.#read(at, piece.subarray(0, end - at));
  }

  linesBefore(mark: number): number {
    let count = 0;
    for (const piece of this.between(0, mark))
      for (let at = piece.indexOf(10); at >= 0; at = piece.indexOf(10, at + 1)) count++;
    return count;
  }

  /** Ships the rest if it can, and gives the log's whole length. */
  async close(): Promise<number> {
    this.#endLine();
    await this.#shipper.close();
    return this.#length;
  }

  #endLine(): void {
    this.mark();
    if (!this.#isAtLineStart) this.#append(Buffer.from('\n'));
  }

  #append(bytes: Buffer): void {
    this.#store(bytes);
    if (!this.#waiting || !this.#isAtLineStart) return;
    this.#store(Buffer.from(this.#waiting));
    this.#waiting = '';
  }

  #store(bytes: Buffer): void {
    if (bytes.length === 0) return;
    try {
      writeFileSync(this.#file, bytes);
    } catch (error) {
      this.#fail({ layer: 'step', message: `The log could not be written: ${messageOf(error)}` });
      return;
    }
    this.#length += bytes.length;
    this.#isAtLineStart = bytes.at(-1) === 10;
    this.#shipper.wake();
  }

  #read(start: number, into: Buffer): Buffer {
    return into.subarray(0, readSync(this.#file, into, 0, into.length, start));
  }

  #fail(failure: Failure): void {
    this.#overflow.abort(new JobFailure(failure));
  }
}
