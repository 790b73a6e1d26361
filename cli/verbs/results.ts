import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { junitCase, junitFile, junitSuite } from '../../shared/results/output/junit.ts';
import { asMarkdown } from '../../shared/results/output/markdown.ts';
import { asLines } from '../../shared/results/output/text.ts';
import { PIECE_BYTES, readCases } from '../../shared/results/read.ts';
import { countRun, Tally } from '../../shared/results/report.ts';
import { ExitCode } from '../exit-codes.ts';
import { inputFile } from '../input-file.ts';
import { print, printable, printJson, send } from '../terminal/print.ts';
import { rootAbove } from '../working-root.ts';

export async function results(files: string[], options: { format: string; json?: boolean }): Promise<ExitCode> {
  const format = options.json ? 'json' : options.format;
  const root = rootAbove(process.cwd());
  const tally = new Tally({ folder: relative(root, '.'), has: (path) => existsSync(join(root, path)) });
  const suites: string[][] = [];
  for (const file of new Set(files)) {
    const cases: string[] = [];
    await readCases(file, inputFile(file, PIECE_BYTES), (test) => {
      const failure = tally.add(test);
      // A copy, which keeps no piece of the file alive.
      if (format === 'junit') cases.push(structuredClone(junitCase(test, failure)));
    });
    suites.push(junitSuite(file, cases));
  }

  const report = tally.report();
  if (format === 'json') printJson(report);
  else if (format === 'markdown') await send(process.stdout, asMarkdown(report));
  else if (format === 'junit') print(junitFile(suites));
  else print(asLines(report).map(printable));
  const blocks = report.failures.some(({ isQuarantined }) => !isQuarantined);
  return blocks || countRun(report.summary) === 0 ? ExitCode.failed : ExitCode.passed;
}
