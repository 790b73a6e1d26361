import { posix } from 'node:path';

export interface Repository {
  /** The project's folder, from the root. A path that is not absolute starts there. */
  folder?: string;
  /** Whether there is a file at this path from the root. */
  has?(path: string): boolean;
}

const MAX_LINE_LENGTH = 2000;
/** Mono and .NET, Unity's own, Godot, Python, and a path by itself. */
const FRAMES = [
  /.*[)\]] in (?<path>.+?\.\w+):(?:line |\p{L}+ )?(?<line>\d+)\.?\s*$/u,
  /\(at (?<path>.+?\.\w+):(?<line>\d+)\)/,
  /res:\/\/(?<path>.+?\.\w+):(?<line>\d+)/,
  /File "(?<path>.+?)", line (?<line>\d+)/,
  /^\s*(?<path>(?:[A-Za-z]:)?[^:()]+\.\w+):(?<line>\d+)(?::|\s*$)/,
  /[( ](?:file:\/\/)?(?<path>(?:[A-Za-z]:)?[^:() ]+\.\w+):(?<line>\d+)(?::\d+)?\)?\s*$/,
];
const NOT_THE_GAME =
  /(^|\/)(Library\/PackageCache|node_modules|site-packages|addons\/(gut|gdUnit\d)|bokken|Engine\/Source)\/|^\/_\/|^Assert\w*\.java$/;
/** Where CI services and Visual Studio check a repository out. */
const CHECKOUTS =
  /^(\/github\/workspace|\/home\/runner\/work\/[^/]+\/[^/]+|[A-Z]:\/a\/[^/]+\/[^/]+|.*\/_work\/[^/]+\/[^/]+|.*\/source\/repos\/[^/]+|\/kiln\/job\/workspace)\//;

/** The innermost frame that is the game's own. The stack may come from another machine, and another system. */
export function placeIn(stack: string, repository: Repository): { file: string; line: number } | undefined {
  let guess: { file: string; line: number } | undefined;
  for (const text of stack.split('\n', 100).filter(({ length }) => length < MAX_LINE_LENGTH)) {
    const { path: written, line } = FRAMES.map((frame) => frame.exec(text)?.groups).find(Boolean) ?? {};
    const path = written && posix.normalize(written.replaceAll('\\', '/'));
    if (!path || !Number(line) || NOT_THE_GAME.test(path)) continue;
    const isAbsolute = /^(\/|[A-Za-z]:)/.test(path);
    const inProject = isAbsolute ? [] : [posix.join(repository.folder ?? '.', path)];
    const endings = path.split('/').map((_, start, names) => names.slice(start).join('/'));
    const file = [...inProject, ...endings.slice(Number(isAbsolute))].find(
      (each) => !each.startsWith('../') && repository.has?.(each),
    );
    if (file) return { file, line: Number(line) };
    const trimmed = CHECKOUTS.test(path)
      ? path.replace(CHECKOUTS, '')
      : path.replace(/^.*?\/(?=(Assets|Packages|Source)\/)/, '');
    guess ??= { file: inProject[0] ?? trimmed, line: Number(line) };
  }
  return guess;
}
