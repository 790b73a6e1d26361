import { STOP_GRACE_MS } from '../shared/providers/provider.ts';
import type { Retention } from './host/retained.ts';

/** All that a provider tells a runner, beside giving it an empty working folder. */
export interface Surroundings {
  url: string;
  ticket: string;
  /** The provider collects stdout. */
  streamsLog: boolean;
  /** From being told to stop until being killed. */
  graceMs: number;
  /** A folder for what lasts from job to job, on a machine that does. */
  host: string | undefined;
  workspaces: Retention | undefined;
}

export function surroundingsIn(env: NodeJS.ProcessEnv): Surroundings {
  const {
    KILN_URL: url,
    KILN_TICKET: ticket,
    KILN_LOG,
    KILN_GRACE_SECONDS,
    KILN_WORKSPACES: folder,
    KILN_WORKSPACE_COUNT,
  } = env;
  if (!url || !ticket) throw new Error('A farm starts this program, with KILN_URL and KILN_TICKET set.');
  return {
    url,
    ticket,
    streamsLog: KILN_LOG === 'stdout',
    graceMs: 1000 * Number(KILN_GRACE_SECONDS) || STOP_GRACE_MS,
    host: env.KILN_HOST_FOLDER,
    workspaces: folder ? { folder, count: Number(KILN_WORKSPACE_COUNT) } : undefined,
  };
}
