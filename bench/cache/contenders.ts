import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { promisify } from 'node:util';
import pMap, { pMapIterable } from 'p-map';
import { KILN } from '../../scripts/trial-farm.ts';
import { signedTransfers } from '../../shared/cache/stores/signed-transfers.ts';
import { PRINT_PEAK, peakIn } from '../peak.ts';
import type { Site } from './site.ts';

const run = promisify(execFile);
/** As `aws s3 cp` moves an archive. */
const PARTS = { bytes: 8 * 1024 * 1024, atOnce: 10 };
const spare: Buffer[] = [];

export interface Contender {
  prepare?(): Promise<unknown>;
  save(): Promise<unknown>;
  restore(): Promise<unknown>;
}

/** The command, from its start to its exit. */
export class Kiln implements Contender {
  peakBytes = 0;
  readonly #site: Site;

  constructor(site: Site) {
    this.#site = site;
  }

  save = (): Promise<{ uploadedBytes: number }> => this.run('save', this.#site.library, '--key=main');
  restore = (): Promise<{ fetchedBytes: number }> => this.run('restore', this.#site.out, '--key=main');
  prepare = async (): Promise<void> => this.#site.clear(join(this.#site.folder, 'home'));

  async run<T>(...args: string[]): Promise<T> {
    const { folder, store, url } = this.#site;
    const aws = {
      AWS_ACCESS_KEY_ID: 'none',
      AWS_SECRET_ACCESS_KEY: 'none',
      AWS_REGION: 'us-east-1',
      AWS_EC2_METADATA_DISABLED: 'true',
    };
    const env = { KILN_HOME: join(folder, 'home'), AWS_ENDPOINT_URL: url, ...aws };
    const command = [PRINT_PEAK, KILN, 'cache', ...args, '--json', '--store', url ? 's3://store' : store];
    const { stdout, stderr } = await run(process.execPath, command, { env });
    this.peakBytes = Math.max(this.peakBytes, peakIn(stderr));
    return JSON.parse(stdout);
  }
}

export function restic({ folder, library, out, store, url }: Site): Contender {
  const env = {
    PATH: process.env.PATH,
    RESTIC_PASSWORD: 'none',
    RESTIC_CACHE_DIR: join(folder, 'home'),
    RESTIC_REPOSITORY: url ? `rest:${url}/store/` : store,
  };
  const command = (...args: string[]): Promise<unknown> => run('restic', ['--quiet', ...args], { env, cwd: library });
  return {
    prepare: () => command('init'),
    save: () => command('backup', '.'),
    restore: () => command('restore', 'latest', '--target', out),
  };
}

/** It extracts over what is there, and so is spared the deleting that an exact restore does. */
export function tar({ library, out, store, url }: Site, pack: string, unpack: string): Contender {
  const [create, extract] = [
    `tar -C "$1" -cf - . ${pack && `| ${pack}`}`,
    `${unpack && `${unpack} |`} tar -C "$1" -xf -`,
  ];
  const bash = (script: string, folder: string): ChildProcess =>
    spawn('bash', ['-o', 'pipefail', '-c', script, join(store, 'archive'), folder]);
  if (!url)
    return {
      save: () => ended(bash(`${create} > "$0"`, library)),
      restore: () => ended(bash(`exec < "$0"; ${extract}`, out)),
    };

  const sign = async (name: string): Promise<{ url: string; headers: Record<string, string> }> => ({
    url: `${url}/store/${name}`,
    headers: {},
  });
  const { read, write } = signedTransfers({ signDownload: sign, signUpload: sign });
  let sizes: number[] = [];
  return {
    async save(): Promise<void> {
      const child = bash(create, library);
      async function upload(part: Buffer, index: number): Promise<number> {
        await write(String(index), part);
        spare.push(Buffer.from(part.buffer));
        return part.length;
      }
      [sizes] = await Promise.all([
        pMap(partsOf(child.stdout as Readable), upload, { concurrency: PARTS.atOnce }),
        ended(child),
      ]);
    },
    async restore(): Promise<void> {
      const child = bash(extract, out);
      const download = async (size: number, index: number): Promise<Buffer> => {
        const part = newPart().subarray(0, size);
        return read(String(index), 0, part).then(() => part);
      };
      async function feed(input: Writable): Promise<void> {
        for await (const part of pMapIterable(sizes, download, { concurrency: PARTS.atOnce })) {
          await new Promise((resolve) => input.write(part, resolve));
          spare.push(Buffer.from(part.buffer));
        }
        input.end();
      }
      await Promise.all([feed(child.stdin as Writable), ended(child)]);
    },
  };
}

/** Buffers are used again, as Kiln's are, so that tar is not charged for fresh memory. */
function newPart(): Buffer {
  return spare.pop() ?? Buffer.alloc(PARTS.bytes);
}

async function* partsOf(stream: Readable): AsyncGenerator<Buffer> {
  let [part, length] = [newPart(), 0];
  for await (const piece of stream) {
    if (length + piece.length > PARTS.bytes) {
      yield part.subarray(0, length);
      [part, length] = [newPart(), 0];
    }
    length += piece.copy(part, length);
  }
  yield part.subarray(0, length);
}

async function ended(child: ChildProcess): Promise<void> {
  const [code] = await once(child, 'close');
  if (code !== 0) throw new Error(`${child.spawnargs.join(' ')} exited with ${code}.`);
}
