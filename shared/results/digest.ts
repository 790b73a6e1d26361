import * as z from 'zod';
import { cutTo } from '../input/quantities.ts';
import { KINDS } from './failure.ts';
import type { Summary, TestReport } from './report.ts';

const MOST = { failures: 10, length: 300 };
const count = z.int().nonnegative();
const text = z.string().max(MOST.length);

/** As much of a report as a build's record holds. The rest is among the job's artifacts. */
export const digestSchema = z.object({
  summary: z.object({ total: count, passed: count, failed: count, skipped: count, inconclusive: count }),
  flaky: count,
  quarantined: count,
  coverage: z.number().optional(),
  failures: z
    .array(
      z.object({
        fullName: text,
        message: text,
        file: text.nullable(),
        line: z.number().nullable(),
        kind: z.enum(KINDS),
        isQuarantined: z.boolean().optional(),
        onBase: z.enum(['failing', 'passing', 'absent']).optional(),
      }),
    )
    .max(MOST.failures),
});
export type Digest = z.infer<typeof digestSchema>;

export function digestOf({ summary, failures, flaky, coverage }: TestReport): Digest {
  const cut = (words: string): string => cutTo(MOST.length, words);
  const first = mostPressing(failures).map(({ fullName, message, file, line, kind, isQuarantined, onBase }) => {
    return {
      fullName: cut(fullName),
      message: cut(message),
      file: file && cut(file),
      line,
      kind,
      isQuarantined,
      onBase,
    };
  });
  const quarantined = failures.filter(({ isQuarantined }) => isQuarantined).length;
  return { summary, flaky: flaky.length, quarantined, coverage, failures: first };
}

/** Of the shards of one job. */
export function joined(digests: Digest[]): Digest {
  const sum = (of: (digest: Digest) => number): number => digests.reduce((total, digest) => total + of(digest), 0);
  const keys = Object.keys(digestSchema.shape.summary.shape) as (keyof Summary)[];
  return {
    summary: Object.fromEntries(keys.map((key) => [key, sum(({ summary }) => summary[key])])) as Summary,
    flaky: sum(({ flaky }) => flaky),
    quarantined: sum(({ quarantined }) => quarantined),
    coverage: digests[0]?.coverage,
    failures: mostPressing(digests.flatMap(({ failures }) => failures)),
  };
}

function mostPressing<T extends Digest['failures'][number]>(failures: T[]): T[] {
  const rank = ({ isQuarantined, onBase }: T): number => (isQuarantined ? 2 : Number(onBase === 'failing'));
  return failures.toSorted((a, b) => rank(a) - rank(b)).slice(0, MOST.failures);
}
