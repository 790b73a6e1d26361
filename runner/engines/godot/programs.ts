import type { StepContext } from '../../step-context.ts';

export interface Program {
  path: string;
  major: number;
  minor: number;
  /** Such as `4.3.stable.mono`. Export templates are installed in a folder of this name. */
  release: string;
}

/** Answers undefined for a program that is not Godot. */
export async function identify(path: string, step: StepContext): Promise<Program | undefined> {
  let program: Program | undefined;
  const onLine = (line: string): void => {
    const [release, major, minor] = /^(\d+)\.(\d+)(?:\.\d+)?\.[a-z]\w*(?:\.mono)?/.exec(line) ?? [];
    if (release) program = { path, major: Number(major), minor: Number(minor), release };
  };
  // The exit code says nothing: Godot 3 prints its version and exits with 255.
  await step.exec(path, ['--version'], { quiet: true, onLine });
  return program;
}
