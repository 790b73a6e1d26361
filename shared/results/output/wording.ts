import { counted } from '../../input/quantities.ts';
import type { Group, Summary } from '../report.ts';

/** Longer lists are in the JSON and the JUnit. */
export const SHOWN = { groups: 50, tests: 10, lines: 12 };

const ON_BASE = { failing: 'already failing on the base branch', passing: 'new', absent: 'new' };

export function summaryLine(
  summary: Summary,
  { flaky = 0, quarantined = 0, coverage }: { flaky?: number; quarantined?: number; coverage?: number },
): string {
  const { total, passed, failed, skipped, inconclusive } = summary;
  const parts = [
    `${passed} passed${flaky > 0 ? ` (${flaky} flaky)` : ''}`,
    `${failed} failed${quarantined > 0 ? ` (${quarantined} quarantined)` : ''}`,
    skipped > 0 && `${skipped} skipped`,
    inconclusive > 0 && `${inconclusive} inconclusive`,
  ];
  const covered = coverage === undefined ? '' : ` ${coverage}% of lines are covered.`;
  return `${counted(total, 'test')}: ${parts.filter(Boolean).join(', ')}.${covered}${total === skipped ? ' No test ran.' : ''}`;
}

/** In Kiln's own words, with nothing of the user's. */
export function labelsOf({ kind, onBase, isQuarantined }: Pick<Group, 'kind' | 'onBase' | 'isQuarantined'>): string {
  return [kind, onBase && ON_BASE[onBase], isQuarantined && 'quarantined'].filter(Boolean).join(', ');
}

export function firstOf(lines: string[], count: number): string[] {
  return lines.length > count ? [...lines.slice(0, count), `and ${lines.length - count} more`] : lines;
}

/** A name must not start a line of its own. */
export function oneLine(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) =>
    JSON.stringify(character)
      .slice(1, -1)
      .replace(/\p{Cc}/u, '\ufffd'),
  );
}
