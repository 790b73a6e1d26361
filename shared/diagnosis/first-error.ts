import type { FirstError } from './diagnosis.ts';
import type { Passage } from './findings.ts';

/** Where compilers, Godot and Mono's two kinds of stack trace say that something is. */
const PLACES = [
  /^(?<file>[^\t]+?\.\w+)\((?<line>\d+)(?:,\d+)*\) *: /,
  /^(?<file>[^\t]+?\.\w+):(?<line>\d+):\d+: /,
  /res:\/\/(?<file>.+):(?<line>\d+)/,
  /\[File:(?<file>.+?)\] \[Line: (?<line>\d+)\]/,
  /(?:\(at |\] in )(?:.*?[/\\])?(?<file>(?:Assets|Packages)[/\\].+\.cs):(?<line>\d+)/,
];

/** The earliest passage that names a place, or else the earliest. */
export function firstErrorIn(passages: Passage[]): FirstError | null {
  const errors = passages.toSorted(([a], [b]) => Number(a?.line) - Number(b?.line)).map(errorOf);
  return errors.find(({ file }) => file) ?? errors[0] ?? null;
}

function errorOf(passage: Passage): FirstError {
  const text = passage[0]?.text ?? '';
  for (const each of passage) {
    const { file, line } = PLACES.map((place) => place.exec(each.text)?.groups).find(Boolean) ?? {};
    if (file) return { text, file: file.replaceAll('\\', '/'), line: Number(line) };
  }
  return { text };
}
