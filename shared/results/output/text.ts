import type { Group, TestReport } from '../report.ts';
import { firstOf, labelsOf, oneLine, SHOWN, summaryLine } from './wording.ts';

export function asLines(report: TestReport): string[] {
  const { groups, flaky, exceptions } = report;
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [title, ...firstOf(lines, SHOWN.groups).map((line) => `  ${line}`), ''] : [];
  return [
    ...groups.slice(0, SHOWN.groups).flatMap((group) => [...linesOfGroup(group), '']),
    ...(groups.length > SHOWN.groups ? [`There are ${groups.length - SHOWN.groups} more causes.`, ''] : []),
    ...section(
      'Flaky, since they failed and then passed:',
      flaky.map(({ fullName, message }) => oneLine(`${fullName}: ${message.split('\n', 1)}`)),
    ),
    ...section(
      'Exceptions that failed no test:',
      exceptions.map(({ text, fullName }) => oneLine(fullName ? `${fullName}: ${text}` : text)),
    ),
    headlineOf(report),
  ];
}

export function headlineOf({ summary, flaky, failures, coverage }: TestReport): string {
  const quarantined = failures.filter(({ isQuarantined }) => isQuarantined).length;
  return summaryLine(summary, { flaky: flaky.length, quarantined, coverage });
}

export function linesOfGroup(group: Group): string[] {
  const { tests, file, line, message } = group;
  return [
    ...firstOf(
      tests.map((name) => `FAILED ${oneLine(name)}`),
      SHOWN.tests,
    ),
    `  ${file ? `${oneLine(file)}:${line} ` : ''}(${labelsOf(group)})`,
    ...firstOf(message ? message.split('\n') : [], SHOWN.lines).map((text) => `    ${text}`),
  ];
}
