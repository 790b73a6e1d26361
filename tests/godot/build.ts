import { buildStep } from '../harness/workshop.ts';

/** Runs a repository's build step. `files` are what it made, and `folder` is where they are. */
export async function build(repository, env = {}) {
  const { failure, log, phases, files, output } = await buildStep(repository, { env });
  return { hasFailed: failure !== undefined, failure, log, phases, files: files.sort(), folder: output };
}
