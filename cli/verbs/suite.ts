import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, messageOf } from '../../shared/input/input-error.ts';
import { counted } from '../../shared/input/quantities.ts';
import { readYaml } from '../../shared/input/yaml-file.ts';
import { oneLine } from '../../shared/results/output/wording.ts';
import { PIECE_BYTES, readCases } from '../../shared/results/read.ts';
import { unlessMissing } from '../../shared/storage/files.ts';
import { loadSuite, USUAL_TAXONOMY } from '../../shared/suites/load.ts';
import { overlaySchema } from '../../shared/suites/schema.ts';
import { selectorOf } from '../../shared/suites/selection.ts';
import { PLATFORMS } from '../../shared/suites/suite.ts';
import { ExitCode } from '../exit-codes.ts';
import { inputFile } from '../input-file.ts';
import { print, printable, printJson, styled, tell } from '../terminal/print.ts';
import { rootAbove } from '../working-root.ts';

interface SuiteOptions {
  against?: string[];
  filterRefs?: string;
  filter?: string;
  filterFile?: string;
  taxonomy?: string;
  json?: boolean;
}

export async function suite(
  file: string,
  { against = [], filterRefs, filter, json, ...files }: SuiteOptions,
): Promise<ExitCode> {
  const overlays = Object.entries({
    '--filter-refs': filterRefs && JSON.stringify({ refs: filterRefs }),
    '--filter': filter,
  }).flatMap(([name, text]) => (text ? [readYaml(name, Buffer.from(text), overlaySchema)] : []));
  const runs = (await loadSuite({ suite: file, ...files, overlays }, { read })).map(({ name, modes, selection }) => {
    return { name, modes, selects: selectorOf(selection), tests: new Set<string>() };
  });
  for (const results of against) {
    await readCases(results, inputFile(results, PIECE_BYTES), (test) => {
      const isKnown = Object.values(PLATFORMS).includes(test.platform ?? '');
      for (const { modes, selects, tests } of runs)
        if ((!isKnown || modes.some((mode) => PLATFORMS[mode] === test.platform)) && selects(test))
          tests.add(test.fullName);
    });
  }

  for (const { name } of runs.filter(({ tests }) => against.length > 0 && tests.size === 0))
    tell(printable(`The run "${oneLine(name)}" selects none of these tests. A run that has none fails its step.`));
  if (json) printJson({ runs: runs.map(({ name, modes, tests }) => ({ name, modes, tests: [...tests] })) });
  else
    print(
      runs.flatMap(({ name, modes, tests }) => [
        `${styled(process.stdout, 'bold', printable(oneLine(name)))} (${modes.join(', ')})${against.length > 0 ? `: ${counted(tests.size, 'test')}` : ''}`,
        ...[...tests].map((test) => `  ${printable(oneLine(test))}`),
      ]),
    );
  return ExitCode.passed;
}

function read(path: string): Promise<Uint8Array | undefined> {
  return unlessMissing(readFile(path === USUAL_TAXONOMY ? join(rootAbove(process.cwd()), path) : path)).catch(
    (error) => {
      throw new InputError(`${path} cannot be read: ${messageOf(error)}`);
    },
  );
}
