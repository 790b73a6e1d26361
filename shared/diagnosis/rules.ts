import type { Category } from './diagnosis.ts';

/** A line that has this phrase, which must be at least 6 characters of ASCII. */
export type Sign = string | { phrase: string; pattern?: RegExp; linesAfter?: number };

/** One way in which a run fails. */
export interface Cause {
  category: Category;
  advice: string;
  /** These fail the run, whatever its exit code. */
  fatal?: Sign[];
  /** These name the cause of a run that has failed, and fail none by themselves. */
  telling?: Sign[];
  /** As `telling`, but only if nothing else explains the failure. */
  suspect?: Sign[];
  exitCodes?: number[];
  /** The engine has got past what came before, unless that was fatal. */
  recovery?: Sign[];
  /** Nothing that came before counts. */
  restart?: Sign[];
  /** Even a later success does not make up for it. */
  isFinal?: boolean;
  /** No clean-up and no wait can help. */
  isPermanent?: boolean;
  /** The exception that stands above it is the error. */
  followsException?: boolean;
}

/** How to read one engine's log. */
export interface Rules {
  engine: string | null;
  banners: Sign[];
  /** The run did what it was for. What went wrong before was overcome, or was an earlier try. */
  success: Sign[];
  /** More work is under way, so a crash is not one after the success. `working` shows that only in the crash's stack. */
  starts?: Sign[];
  working?: Sign[];
  /** It got to its end, and only the exit code tells how it went. */
  ending: Sign[];
  /** The engine left of its own accord. */
  shutdown: Sign[];
  /** The log shows that this was asked for, so a run without `success` or `ending` did nothing. */
  orders: { signs: Sign[]; advice: string }[];
  /** Their patterns have the group `code`. */
  exits: Sign[];
  /** Errors that good runs print too. */
  exceptions: Sign[];
  /** A cause comes before those that it leads to. */
  causes: Cause[];
}

export const matching = (phrase: string, pattern: RegExp): Sign => ({ phrase, pattern });

/** With the lines below it, up to an empty one. */
export const withLines = (phrase: string, linesAfter: number, pattern?: RegExp): Sign => ({
  phrase,
  pattern,
  linesAfter,
});
