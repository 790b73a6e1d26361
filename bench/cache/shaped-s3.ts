// A child process: as much of S3 and of restic's own protocol as the benchmark needs, with S3's delay and speed.
import { once } from 'node:events';
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, dirname, join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const FIRST_BYTE_MS = 30;
const BYTES_A_MS = 90_000;
const SLICE = 1024 * 1024;
const root = String(process.argv[2]);
const spare: Buffer[] = [];

/** Waits until one connection could have moved that many bytes. */
function pacer(): (bytes: number) => Promise<void> | undefined {
  let due = performance.now();
  return (bytes) => {
    due += bytes / BYTES_A_MS;
    const ahead = due - performance.now();
    return ahead > 2 ? sleep(ahead) : undefined;
  };
}

async function put(request: IncomingMessage, path: string): Promise<void> {
  mkdirSync(dirname(path), { recursive: true });
  const [file, pace] = [openSync(path, 'w'), pacer()];
  for await (const bytes of request) {
    writeSync(file, bytes);
    await pace(bytes.length);
  }
  closeSync(file);
}

async function get(request: IncomingMessage, response: ServerResponse, path: string): Promise<void> {
  if (!existsSync(path)) return void response.writeHead(404).write('<Error><Code>NoSuchKey</Code></Error>');
  const [, first = 0, last = Number.POSITIVE_INFINITY] = /(\d+)-(\d+)?/.exec(request.headers.range ?? '') ?? [];
  const [start, end] = [Number(first), Math.min(Number(last) + 1, statSync(path).size)];
  response.writeHead(request.headers.range ? 206 : 200, { 'content-length': end - start });
  const [file, pace, slice] = [openSync(path, 'r'), pacer(), spare.pop() ?? Buffer.alloc(SLICE)];
  for (let at = start; at < end; at += SLICE) {
    const length = readSync(file, slice, 0, Math.min(SLICE, end - at), at);
    await pace(length);
    await new Promise((resolve) => response.write(slice.subarray(0, length), resolve));
  }
  spare.push(slice);
  closeSync(file);
}

function filesIn(folder: string): { path: string; name: string; size: number }[] {
  const entries = existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
  const paths = entries.filter((entry) => entry.isFile()).map(({ parentPath, name }) => join(parentPath, name));
  return paths.sort().map((path) => ({ path, name: basename(path), size: statSync(path).size }));
}

const server = createServer(async (request, response) => {
  const { method, url = '' } = request;
  const { pathname, searchParams } = new URL(url, 'http://127.0.0.1');
  const path = join(root, decodeURIComponent(pathname)).replace(/\/$/, '');
  if (method === 'PUT' || (method === 'POST' && searchParams.size === 0)) await put(request, path);
  await sleep(FIRST_BYTE_MS);
  if (searchParams.has('list-type')) {
    const files = filesIn(join(path, searchParams.get('prefix') ?? ''));
    const contents = files.map(
      (file) => `<Contents><Key>${relative(path, file.path)}</Key><Size>${file.size}</Size></Contents>`,
    );
    response.write(`<ListBucketResult>${contents.join('')}</ListBucketResult>`);
  } else if (method === 'GET' && url.endsWith('/')) {
    response.setHeader('content-type', 'application/vnd.x.restic.rest.v2').write(JSON.stringify(filesIn(path)));
  } else if (method === 'GET' || method === 'HEAD') await get(request, response, path);
  else if (method === 'DELETE') rmSync(path, { force: true });
  response.end();
});
await once(server.listen(0, '127.0.0.1'), 'listening');
console.log((server.address() as AddressInfo).port);
process.stdin.on('end', () => process.exit()).resume();
