import { farmConfigSchema } from '../../shared/farm/config.ts';
import { planJobs, readPipeline } from '../../shared/pipeline/pipeline.ts';
import { namesIn } from '../stand-ins/memory-source.ts';

const { pools } = farmConfigSchema.parse({
  repositories: [{ name: 'studio/game' }],
  pools: { office: { provider: 'local', maxTimeout: '3h' }, spot: { provider: 'local', maxTimeout: '1h' } },
});

/** The jobs of a kiln.yml, on a farm with the pools `office` and `spot`. */
export async function plan(pipeline, { files = {}, only, farm = { pools } } = {}) {
  const all = { 'kiln.yml': pipeline, ...files };
  const read = async (path) => (all[path] === undefined ? undefined : Buffer.from(all[path]));
  const commit = { read, list: async (folder) => namesIn(Object.keys(all), folder) };
  return planJobs(await readPipeline(commit), commit, { farm, only });
}
