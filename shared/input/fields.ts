import * as z from 'zod';
import { unknownName } from './nearest.ts';
import { staysInside } from './patterns.ts';

/** YAML reads `true` and `3` as other types, but where text is wanted they are text. */
export const text = z
  .union([z.string().refine((value) => !value.includes('\0'), 'cannot hold a NUL'), z.number(), z.boolean()])
  .transform(String);

export const filledText = text.refine((value) => value.trim() !== '', 'cannot be empty');

/** A path from the root of the repository, or from a folder in it. */
export const innerPath = filledText
  .refine(staysInside, 'must be a path inside the repository')
  .transform((path) => path.replaceAll('\\', '/'));

/** Text that a matrix may supply, so that it can be checked only once that is filled in. */
export function checkedText<Value extends string = string>(
  faultIn: (value: string) => string | undefined,
): z.ZodType<Value> {
  return filledText.superRefine((value, context) => {
    const fault = value.includes('${{') ? undefined : faultIn(value);
    if (fault) context.addIssue(fault);
  }) as unknown as z.ZodType<Value>;
}

export function choice<const Value extends string>(values: Value[]): z.ZodType<Value> {
  const known: string[] = values;
  return checkedText<Value>((value) =>
    known.includes(value) ? undefined : `has an ${unknownName('value', value, values)}`,
  ).meta({ examples: values });
}

export function textLike(pattern: RegExp, example: string): z.ZodType<string> {
  return checkedText((value) => (pattern.test(value) ? undefined : `must look like ${example}`));
}

/** A list, or its only item by itself. */
export function listOf<Item extends z.ZodType>(item: Item, max = 256): z.ZodType<z.output<Item>[]> {
  return z.union([z.array(item).max(max), item.transform((only) => [only])]);
}

/** A key with nothing after it, such as `push:`, is an empty mapping. */
export function orEmpty<Mapping extends z.ZodType>(mapping: Mapping): z.ZodType<z.output<Mapping>> {
  return z.union([mapping, z.null().transform(() => mapping.parse({}))]);
}

export const plainName = z
  .string()
  .regex(/^[A-Za-z_][\w-]{0,63}$/, 'must be up to 64 letters, digits, "-" and "_", starting with a letter');

export const variableName = z
  .string()
  .regex(/^[A-Za-z_]\w{0,127}$/, 'must be a variable name: letters, digits and "_", not starting with a digit')
  .refine((name) => !name.startsWith('KILN_'), 'cannot start with KILN_, which Kiln keeps for itself');

export const glob = filledText
  .refine((pattern) => pattern.length <= 1024, { error: 'is past the limit of 1024 characters', abort: true })
  .refine(
    (pattern) => !/\[:\w+:\]\]|\{\w+\.\.\w+\}/.test(pattern),
    'has a class or a range that globs lack. Write a set, such as [0-9], or a choice, such as {9,10}',
  );

const isShortRef = (name: string): boolean => !/^!?refs\/(heads|tags)\//.test(name);
const REF_ADVICE = 'can never match. Leave out "refs/heads/" or "refs/tags/", as in main or v1';

export const branchName = filledText.refine(isShortRef, REF_ADVICE);

/** For the names of branches or tags. */
export const refGlob = glob
  .refine(isShortRef, REF_ADVICE)
  .refine(
    (pattern) => !/^!?\.?\/|\/$/.test(pattern),
    'can never match: no branch or tag starts with "/" or "./", or ends with "/". Write a glob, such as release/**',
  );

/** For the paths of a commit. */
export const pathGlob = glob
  .refine(
    (pattern) => !/^!?\/|(^!?|\/)\.\.(\/|$)/.test(pattern),
    'can never match. Write it from the root of the repository, without a leading "/" or "..", as in src/**',
  )
  .refine((pattern) => !/\\[\w*]/.test(pattern), 'must have "/" between folders, as in src/**');

const millisecondsIn: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const DURATION_ADVICE = 'must be a time with its unit, such as 90s, 45m, 1h30m or 30d';

/** Gives milliseconds. */
export const duration = z
  .string(DURATION_ADVICE)
  .regex(/^(\d{1,6}(\.\d{1,3})? ?[smhd] ?){1,4}$/, DURATION_ADVICE)
  .transform((value) => {
    const parts = [...value.matchAll(/([\d.]+) ?(\w)/g)];
    return Math.round(
      parts.reduce((sum, [, count, unit = '']) => sum + Number(count) * (millisecondsIn[unit] ?? 0), 0),
    );
  })
  .refine((milliseconds) => milliseconds > 0, 'must be longer than zero');

const SIZE_ADVICE = 'must be a size with its unit, such as 512MB or 16GB';

/** Gives bytes. As for memory everywhere, a GB is 1024 MB. */
export const size = z
  .string(SIZE_ADVICE)
  .regex(/^\d{1,6}(\.\d{1,3})? ?[MGT]i?B$/, SIZE_ADVICE)
  .transform((value) =>
    Math.round(Number.parseFloat(value) * 1024 ** (2 + 'MGT'.indexOf(value.replace(/[^MGT]/g, '')))),
  );
