export const CATEGORIES = [
  ...(['LICENSE', 'CRASH', 'COMPILE', 'PACKAGE', 'SKIP', 'EXIT_NEG1', 'GENERIC'] as const),
  ...(['OUT_OF_MEMORY', 'DISK_FULL', 'TIMEOUT', 'BUILD_METHOD', 'PROJECT_LOCKED', 'LFS'] as const),
] as const;

export type Category = (typeof CATEGORIES)[number];

/** A line of the log, counted from 1, without its colours and timestamp. */
export interface Evidence {
  line: number;
  text: string;
}

export interface FirstError {
  text: string;
  /** Of the project's source, as the log names it. */
  file?: string;
  line?: number;
}

export interface Diagnosis {
  /** Null if the log shows none that Kiln knows. */
  engine: string | null;
  /** Null for a good run. */
  category: Category | null;
  /** High if a line says so, medium if the exit code or a lesser line suggests it, and otherwise low. */
  confidence: 'high' | 'medium' | 'low';
  /** The lines that decided. */
  evidence: Evidence[];
  firstError: FirstError | null;
  advice: string;
  /** The same run would fail in the same way, whatever is cleared or waited for. False where that is not known. */
  isPermanent: boolean;
  /** The engine crashed after its work had succeeded, which does not fail the run. */
  crashedAfterwards: boolean;
}
