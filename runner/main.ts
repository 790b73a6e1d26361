import { isMainThread } from 'node:worker_threads';
import { messageOf } from '../shared/input/input-error.ts';
import { HOST_FLAG, hostEngine } from './engines/module/host.ts';
import { FarmLink } from './farm-link.ts';
import { runJob } from './job.ts';
import { openWorkshop } from './open-workshop.ts';
import { surroundingsIn } from './surroundings.ts';

async function main(): Promise<void> {
  const stop = new AbortController();
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => stop.abort());
  const surroundings = surroundingsIn(process.env);
  const farm = await FarmLink.claim(surroundings, stop);
  const work = async (): ReturnType<typeof runJob> => {
    using workshop = await openWorkshop(farm, surroundings);
    return await runJob(farm, workshop, stop.signal);
  };
  // The workspace is given up before the report, which may start the next job.
  await farm.finish(await work());
}

// The cache's threads load this same file.
if (isMainThread) {
  const [flag, briefFile = ''] = process.argv.slice(2);
  (flag === HOST_FLAG ? hostEngine(briefFile) : main()).then(
    () => process.exit(0),
    (error) => {
      process.stderr.write(`${messageOf(error)}\n`);
      process.exit(1);
    },
  );
}
