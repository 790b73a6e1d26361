import { open } from 'node:fs/promises';
import { diagnose as diagnoseLog } from '../../shared/diagnosis/diagnose.ts';
import type { Diagnosis } from '../../shared/diagnosis/diagnosis.ts';
import { InputError, messageOf } from '../../shared/input/input-error.ts';
import { ExitCode } from '../exit-codes.ts';
import { print, printable, printJson } from '../terminal/print.ts';

export async function diagnose(file: string, options: { exitCode?: number; json?: boolean }): Promise<ExitCode> {
  if (/\.(gz|zip|zst|xz)$/.test(file))
    throw new InputError(`The log ${file} is compressed. Unpack it, or pipe it to: kiln diagnose -`);
  const diagnosis = await diagnoseLog(read(file), options);
  if (options.json) printJson(diagnosis);
  else print(linesOf(diagnosis).map(printable));
  return diagnosis.category === null ? ExitCode.passed : ExitCode.failed;
}

async function* read(file: string): AsyncGenerator<Uint8Array> {
  try {
    if (file === '-') return yield* process.stdin;
    await using handle = await open(file);
    // One buffer for all, since spent ones would pile up faster than they are collected.
    const buffer = Buffer.allocUnsafe(1024 * 1024);
    for (let { bytesRead } = await handle.read(buffer); bytesRead > 0; { bytesRead } = await handle.read(buffer))
      yield buffer.subarray(0, bytesRead);
  } catch (error) {
    throw new InputError(`The log ${file} cannot be read: ${messageOf(error)}`);
  }
}

function linesOf({ engine, category, confidence, evidence, firstError, advice }: Diagnosis): string[] {
  const width = String(evidence.at(-1)?.line).length;
  return [
    `${category ?? 'A good run'} (${engine ?? 'no known engine'}, ${confidence} confidence)`,
    ...(firstError?.file ? [`The first error is at ${firstError.file}:${firstError.line}`] : []),
    ...evidence.map(({ line, text }) => `  ${String(line).padStart(width)}  ${text}`),
    ...(advice ? [advice] : []),
  ];
}
