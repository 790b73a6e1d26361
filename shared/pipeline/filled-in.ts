import type * as z from 'zod';
import { InputError } from '../input/input-error.ts';
import { problemsOf, wordIssue } from '../input/problems.ts';
import type { Path } from '../input/yaml-tree.ts';
import type { Scope } from './scope.ts';

/** A mapping with the cell's values in all of its text, checked again. A key that comes out empty is left out. */
export function filledIn<T>(
  mapping: object,
  schema: z.ZodType<T>,
  path: Path,
  scope: Pick<Scope, 'fill' | 'placeOf'>,
): T {
  function fill(value: unknown, at: Path): unknown {
    if (typeof value === 'string') return scope.fill(value, at);
    if (Array.isArray(value))
      return value.map((item, index) => fill(item, [...at, index])).filter((item, index) => item || !value[index]);
    if (typeof value !== 'object' || value === null) return value;
    const entries = Object.entries(value).map(([key, inner]) => [key, fill(inner, [...at, key])]);
    return Object.fromEntries(entries.filter(([, inner]) => inner !== ''));
  }
  const result = schema.safeParse(fill(mapping, path), { error: (issue) => wordIssue(issue) });
  if (result.success) return result.data;
  const [problem] = problemsOf(result.error.issues, String(path.at(-1)));
  throw new InputError(`${problem?.message}`, scope.placeOf([...path, ...(problem?.path ?? [])]));
}
