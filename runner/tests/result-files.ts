import { stat } from 'node:fs/promises';
import { posix } from 'node:path';
import type { Failure } from '../../shared/builds/outcome.ts';
import type { Exit } from '../../shared/engines/engine.ts';
import { InputError } from '../../shared/input/input-error.ts';
import type { Results } from '../../shared/pipeline/test-options.ts';
import type { TestCase } from '../../shared/results/test-case.ts';
import { findArtifacts } from '../artifacts/find.ts';
import { JobFailure } from '../job-failure.ts';
import type { Workshop } from '../workshop.ts';
import { TestSession } from './session.ts';

/** From here on an exit code tells of a program that could not start, or that a signal ended. */
const FIRST_OF_THE_SHELL = 126;

/**
 * Judges a script by the files that it writes. One that was there before, committed or cached, does not count.
 * `script` gives its failure, which stands unless a test that failed explains it.
 */
export async function withResults(
  name: string,
  results: Results,
  workshop: Workshop,
  script: () => Promise<{ exit: Exit; failure?: Failure }>,
): Promise<void> {
  const session = new TestSession(workshop, results);
  async function stamps(): Promise<Map<string, { path: string; stamp: bigint }>> {
    const { files } = await findArtifacts(workshop.workspace, results.files);
    const stampOf = async (path: string): Promise<bigint> => (await stat(path, { bigint: true })).ctimeNs;
    return new Map(
      await Array.fromAsync(files, async ([file, path]) => [file, { path, stamp: await stampOf(path) }] as const),
    );
  }

  const before = await stamps();
  const { exit, failure } = await script();
  const fresh = [...(await stamps())]
    .filter(([file, { stamp }]) => before.get(file)?.stamp !== stamp)
    .sort(([a], [b]) => (a < b ? -1 : 1));
  const isUnwritten = (glob: string): boolean =>
    /\.(xml|trx|json)$/i.test(glob) && !/[!*?[{]/.test(glob) && !fresh.some(([file]) => file === posix.normalize(glob));
  const missing = fresh.length === 0 ? results.files : results.files.filter(isUnwritten);
  if (missing.length > 0 && (failure || !results.allowEmpty)) {
    const message = `The step "${name}" wrote no results at ${missing.join(', ')}.`;
    throw new JobFailure(failure ?? { layer: 'test', category: 'SKIP', confidence: 'high', message });
  }

  const cases: TestCase[][] = [];
  for (const [file, { path }] of fresh) {
    const read = await session.read(path, file).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      throw new JobFailure(failure ?? { layer: 'test', message: error.message });
    });
    cases.push(read);
  }
  await session.judge(async () => {
    const isClear = await session.run(name, () => cases);
    const hasCrashed = (exit.code ?? FIRST_OF_THE_SHELL) >= FIRST_OF_THE_SHELL;
    const isExplained = cases.flat().some(({ outcome }) => outcome === 'failed') && !(isClear && hasCrashed);
    if (failure && !isExplained) throw new JobFailure(failure);
  });
}
