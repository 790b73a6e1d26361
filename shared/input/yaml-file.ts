import type * as z from 'zod';
import { InputError, type Place } from './input-error.ts';
import { type KeyHints, problemsOf, wordIssue } from './problems.ts';
import { ambiguousLineIn, decodeText } from './text.ts';
import { type Path, parseYamlTree } from './yaml-tree.ts';

const MAX_BYTES = 512 * 1024;
const MAX_PROBLEMS_SHOWN = 10;

export interface YamlFile<T> {
  value: T;
  placeOf(path: Path): Place;
}

/** The one way to read a file that users write. Every fault names the file and the line. */
export function readYaml<T>(file: string, bytes: Uint8Array, schema: z.ZodType<T>, hints?: KeyHints): YamlFile<T> {
  if (bytes.length > MAX_BYTES) throw new InputError('the file is past the limit of 512 KiB.', { file, line: 1 });
  const line = ambiguousLineIn(bytes);
  if (line)
    throw new InputError('this line is in a code page that cannot be told. Save the file as UTF-8.', { file, line });
  const tree = parseYamlTree(file, decodeText(bytes));
  const placeOf = (path: Path): Place => ({ file, line: tree.lineOf(path) });

  const result = schema.safeParse(tree.value ?? {}, { error: (issue) => wordIssue(issue, hints) });
  if (result.success) return { value: result.data, placeOf };

  const [first, ...others] = problemsOf(result.error.issues, 'the file')
    .toSorted((a, b) => tree.lineOf(a.path) - tree.lineOf(b.path))
    .slice(0, MAX_PROBLEMS_SHOWN);
  const more = others.map(({ path, message }) => `\n${file}:${tree.lineOf(path)}: ${message}`);
  throw new InputError(`${first?.message}${more.join('')}`, placeOf(first?.path ?? []));
}
