import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import { apiRoutes } from '../../functions/api/routes.ts';
import type { Collector } from '../../functions/collect-garbage/sweep.ts';
import { reconcile } from '../../functions/dispatch/reconcile.ts';
import { webhookRoutes } from '../../functions/webhook/routes.ts';
import { newRoutes } from '../../shared/api/routes.ts';
import { parseAttemptId } from '../../shared/builds/attempt.ts';
import { type FarmConfig, findPool, type Repository } from '../../shared/farm/config.ts';
import type { Farm } from '../../shared/farm/farm.ts';
import type { Source } from '../../shared/forges/source.ts';
import { messageOf } from '../../shared/input/input-error.ts';
import { runnerEnvironment } from '../../shared/providers/host-environment.ts';
import { LocalProvider } from '../../shared/providers/local.ts';
import { STOP_GRACE_MS } from '../../shared/providers/provider.ts';
import { FolderBlobs } from '../../shared/storage/folder-blobs.ts';
import { SqliteRecords } from '../../shared/storage/sqlite-records.ts';
import { kilnHome } from '../home.ts';
import { blobRoutes } from './blob-routes.ts';
import { GitProcess } from './git-process.ts';
import { localHousekeeping, localInventory } from './housekeeping.ts';
import { listen } from './listen.ts';
import { localSecrets } from './secrets.ts';
import { localSources } from './sources.ts';
import { TimerQueue } from './timer-queue.ts';

export interface LocalFarmOptions {
  config: FarmConfig;
  /** Holds all of the farm's state. */
  folder: string;
  host: string;
  port: number;
  token: string;
  webhookSecret?: string;
  /** Whether jobs go on if the farm is killed, to report to the next one. */
  jobsOutliveFarm: boolean;
  inform(message: string): void;
  warn(message: string): void;
}

export interface LocalFarm extends Farm, Collector {
  /** Ends the running jobs without waiting for their last steps. */
  killJobs(): Promise<void>;
  /** Stops the running jobs, stores what they report, and lets go of the port and the folder. */
  close(): Promise<void>;
}

/** The farm in one process: the same functions as on AWS, joined to this machine's adapters. */
export async function startLocalFarm(options: LocalFarmOptions): Promise<LocalFarm> {
  const { config, folder, inform } = options;
  const warn = (message: string, error: unknown): void => options.warn(`${message}: ${messageOf(error)}`);
  const newSource = await localSources(config, folder);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const records = new SqliteRecords(join(folder, 'records.sqlite'));
  const blobs = new FolderBlobs(join(folder, 'blobs'));
  await blobs.removeDrafts();
  const queue = new TimerQueue((buildId) => reconcile(farm, buildId), warn);
  const { server, url } = await listen(options.host, options.port);

  const git = new GitProcess();
  const sources = new Map<Repository, Source>();
  const providers = new Map<string, LocalProvider>();
  const stopJobs = async (force: boolean): Promise<void> => {
    await Promise.all([...providers.values()].map((provider) => provider.stopAll(force)));
  };
  const tasks = join(folder, 'tasks');
  const newProvider = (name: string): LocalProvider => {
    const pool = findPool(config, name);
    const { passEnv = [], workspaces = 0 } = pool?.provider === 'local' ? pool : {};
    const retained = { KILN_WORKSPACES: join(folder, 'workspaces', name), KILN_WORKSPACE_COUNT: String(workspaces) };
    return new LocalProvider({
      folder: tasks,
      runnerFile: join(import.meta.dirname, 'runner.js'),
      env: {
        ...runnerEnvironment(process.env, passEnv),
        KILN_HOST_FOLDER: join(kilnHome(), 'host'),
        ...(workspaces > 0 && retained),
      },
      outlivesFarm: options.jobsOutliveFarm,
      onStop: (attemptId) => queue.wake(parseAttemptId(attemptId)?.buildId ?? ''),
    });
  };

  const farm: LocalFarm = {
    config,
    url,
    records,
    blobs,
    queue,
    secrets: localSecrets(process.env, config.secretCommand),
    sourceOf: (repository) => remembered(sources, repository, () => newSource(repository, git.run)),
    providerOf: (pool) => remembered(providers, pool, newProvider),
    inventory: localInventory(tasks, newProvider('')),
    now: Date.now,
    inform,
    warn,
    killJobs: () => stopJobs(true),
    async close(): Promise<void> {
      using _lastResort = setTimeout(farm.killJobs, STOP_GRACE_MS);
      const looks = queue.close();
      await stopJobs(false);
      git.close();
      await looks;
      // For a job that was being launched just then.
      await stopJobs(false);
      server.close().closeAllConnections();
      records.close();
    },
  };

  // Deliveries and dispatch share this process, and in a burst the deliveries come first.
  const wakeAfterBurst = (buildId: string): Promise<void> => {
    queue.giveWay();
    return queue.wake(buildId);
  };
  const routes = newRoutes(farm)
    .route(
      '/',
      webhookRoutes({ ...farm, queue: { wake: wakeAfterBurst } }, async () => options.webhookSecret),
    )
    .route('/', apiRoutes({ ...farm, token: async () => options.token, housekeeping: localHousekeeping(folder, farm) }))
    .route('/', blobRoutes(farm, blobs));
  server.on('request', getRequestListener(routes.fetch));
  return farm;
}

function remembered<Key, Value>(known: Map<Key, Value>, key: Key, make: (key: Key) => Value): Value {
  const value = known.get(key) ?? make(key);
  known.set(key, value);
  return value;
}
