import { parseAttemptId } from './attempt.ts';

/** Everything that a build stores lies under one folder, so it can be removed as one. */
export function buildFolder(buildId: string): string {
  return `builds/${buildId}/`;
}

/** The only folder that an attempt may write to. The names below are all that it may write there. */
export function attemptFolder(buildId: string, attemptKey: string): string {
  return `${buildFolder(buildId)}attempts/${attemptKey}/`;
}

export function folderOfAttempt(attemptId: string): string | undefined {
  const named = parseAttemptId(attemptId);
  return named && attemptFolder(named.buildId, named.key);
}

export const LOG_FOLDER = 'log/';
export const ARTIFACT_FOLDER = 'artifacts/';
export const ARTIFACT_MANIFEST = 'artifacts.json';
export const TEST_HISTORY = 'history.json';
export const ATTEMPT_FILE = /^(log\/\d{11}\/\d{5}|artifacts\/\d{1,6}\.\d{1,6}|(artifacts|history)\.json)$/;

/**
 * A chunk's number is the offset of its first byte, so a reader can resume anywhere and sees any gap. Its last digits
 * are split off, so that no folder grows with the length of a job.
 */
export function logChunkName(offset: number): string {
  const digits = String(offset).padStart(16, '0');
  return `${LOG_FOLDER}${digits.slice(0, 11)}/${digits.slice(11)}`;
}

export function offsetOfLogChunk(key: string): number {
  return Number(key.split('/').slice(-2).join(''));
}

/** `index` is the file's place in the manifest: users' file names never become keys. */
export function artifactName(index: number, part: number): string {
  return `${ARTIFACT_FOLDER}${index}.${part}`;
}

/** The runner's program, by its SHA-256. */
export function runnerKey(hash: string): string {
  return `runner/${hash}.js`;
}
