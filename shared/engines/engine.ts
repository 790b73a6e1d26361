export interface BuildRequest {
  /** The project's folder, relative to the workspace; `.` for the root. */
  folder: string;
  /** The engine version that the project asks for. */
  version: string;
  target: string;
  /** The step's further arguments. */
  args: string[];
  /** An empty folder for the result, as an absolute path. What is left in it becomes the job's artifacts. */
  output: string;
}

export interface ExecOptions {
  /** The workspace when left out. */
  cwd?: string;
  /** Added to the step's environment. */
  env?: Record<string, string>;
  /** Sees stdout and stderr, a line at a time, unmasked and without the line's end. */
  onLine?: (line: string) => void;
  /** Keeps the output out of the job's log. */
  quiet?: boolean;
}

export interface Exit {
  /** Null when a signal ended the process. */
  code: number | null;
  signal: string | null;
}

/** What an engine may use. Whatever it prints is masked, and whatever it starts is watched and ended. */
export interface Step {
  /** The checkout, as an absolute path without links. */
  workspace: string;
  /** A folder outside the checkout that is removed with the job. */
  scratch: string;
  env: Readonly<Record<string, string>>;
  /** Writes a line to the job's log. */
  say(line: string): void;
  /** Runs a program to its end, whatever its exit code. */
  exec(program: string, args: string[], options?: ExecOptions): Promise<Exit>;
}

export interface Engine<Request = BuildRequest, Context = Step> {
  /** Returns only if the build worked. What it throws is the job's failure, with its `file` and `line` if it has them. */
  build(request: Request, step: Context): Promise<void>;
}
