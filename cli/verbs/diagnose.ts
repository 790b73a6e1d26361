import { diagnose as diagnoseLog } from '../../shared/diagnosis/diagnose.ts';
import type { Diagnosis } from '../../shared/diagnosis/diagnosis.ts';
import { InputError } from '../../shared/input/input-error.ts';
import { ExitCode } from '../exit-codes.ts';
import { inputFile } from '../input-file.ts';
import { print, printable, printJson } from '../terminal/print.ts';

export async function diagnose(file: string, options: { exitCode?: number; json?: boolean }): Promise<ExitCode> {
  if (/\.(gz|zip|zst|xz)$/.test(file))
    throw new InputError(`The log ${file} is compressed. Unpack it, or pipe it to: kiln diagnose -`);
  const diagnosis = await diagnoseLog(inputFile(file), options);
  if (options.json) printJson(diagnosis);
  else print(linesOf(diagnosis).map(printable));
  return diagnosis.category === null ? ExitCode.passed : ExitCode.failed;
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
