import * as z from 'zod';
import { text } from './fields.ts';

const MAX_ARGUMENTS = 256;
// A reference to the matrix may have spaces in it.
const WORD = /(?:\$\{\{[^}]{0,200}\}\}|"[^"]*"|'[^']*'|[^\s"'])+/g;

/** A list, or one line that is split at the spaces outside its quotes. Nothing is expanded, and a backslash is text. */
export const commandArguments = z.union([
  z.array(text).max(MAX_ARGUMENTS),
  z
    .string()
    .max(32_768)
    .refine((line) => line.replace(WORD, '').trim() === '', 'has a quote that is never closed')
    .transform((line) => (line.match(WORD) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2')))
    .pipe(z.array(z.string()).max(MAX_ARGUMENTS)),
]);
