import { existsSync } from 'node:fs';
import { appendFile, mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { messageOf } from '../../../../shared/input/input-error.ts';
import { unlessMissing } from '../../../../shared/storage/files.ts';
import { JobFailure } from '../../../job-failure.ts';
import type { EngineStep } from '../../engine-step.ts';
import type { Editor } from '../editor.ts';
import { licensingClientOf, refusalIn, returnsSeat, runClient, type Seat } from './seat.ts';

const ACQUIRE_MS = 2 * 60_000;

interface Server {
  server: string;
  toolset: string | undefined;
}

/** `folder` is shared by this machine's jobs, the last of which returns the leases of all. */
export function byServer(server: Server, editor: Editor, step: EngineStep, folder: string): Seat {
  const client = licensingClientOf(editor, step);
  const config = editor.layout.servicesConfig;
  const [leases, original] = [join(folder, 'leases'), `${config}.before-kiln`];
  let token: string | undefined;
  let isUnanswered = false;
  return {
    async take(): Promise<void> {
      await configure(config, original, server);
      const quoted: string[] = [];
      const onLine = (line: string): void => {
        quoted.push(...Array.from(line.matchAll(/"([^"]*)"/g), ([, text = '']) => text));
      };
      // A stop lets it finish, since a lease can be returned only by its token.
      const exec = step.execUntil(AbortSignal.timeout(ACQUIRE_MS));
      isUnanswered = true;
      const run = await runClient([client, '--acquire-floating'], { ...step, exec }, onLine);
      isUnanswered = false;
      token = run.exit.code === 0 && !URL.canParse(quoted[1] ?? '') ? quoted[1] : undefined;
      if (!token)
        throw refusalIn(
          run,
          'The licence server gave no lease. Check that the job can reach it, and that it has a seat free.',
        );
      await appendFile(leases, `${token}\n`);
    },
    async giveBack(exec): Promise<boolean> {
      const all = new Set((await unlessMissing(readFile(leases, 'utf8')))?.split('\n').filter(Boolean));
      const kept: string[] = [];
      for (const each of all) if (!(await returnsSeat(exec, [client, '--return-floating', each]))) kept.push(each);
      // Another's lease may have run out long ago.
      const isReturned = !isUnanswered && !kept.includes(token ?? '');
      await writeFile(leases, isReturned ? '' : `${token ?? ''}\n`);
      return isReturned;
    },
    tidy: () => restore(config, original),
  };
}

/** The machine's own file is set aside, and an empty one stands for none. */
async function configure(file: string, original: string, { server, toolset }: Server): Promise<void> {
  try {
    const before = (await unlessMissing(readFile(file, 'utf8'))) ?? '';
    if (before.includes(JSON.stringify(server)) && (!toolset || before.includes(JSON.stringify(toolset)))) return;
    const apis = { enableEntitlementLicensing: true, enableFloatingApi: true };
    const settings = {
      licensingServiceBaseUrl: server,
      ...apis,
      clientConnectTimeoutSec: 5,
      clientHandshakeTimeoutSec: 10,
      toolset,
    };
    await mkdir(dirname(file), { recursive: true });
    if (!existsSync(original)) await writeFile(original, before);
    await writeFile(file, JSON.stringify(settings, undefined, 2));
  } catch (error) {
    const advice = "Let the farm's user write there, or put the server in that file yourself.";
    throw new JobFailure({
      layer: 'config',
      message: `Unity's licence settings cannot be written: ${messageOf(error)}. ${advice}`,
    });
  }
}

async function restore(file: string, original: string): Promise<void> {
  const before = await unlessMissing(readFile(original));
  if (before) await rename(original, file);
  if (before?.length === 0) await rm(file);
}
