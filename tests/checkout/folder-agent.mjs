// A Git LFS transfer agent that reads objects from folders, by the protocol of git-lfs's custom-transfers.md.
import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const answer = (message) => process.stdout.write(`${JSON.stringify(message)}\n`);
const isAllowed =
  process.argv.slice(2).join('|') === "--label|the studio's; store" && process.env.STORE_KEY === 'hunter2';

for await (const line of createInterface({ input: process.stdin })) {
  const { event, oid } = JSON.parse(line);
  if (event === 'init') answer(isAllowed ? {} : { error: { code: 1, message: 'Wrong arguments or key' } });
  if (event !== 'download') continue;
  const paths = process.env.LFS_STORAGE_PATHS.split(';').map((folder) =>
    join(folder, oid.slice(0, 2), oid.slice(2, 4), oid),
  );
  const [source, path] = [paths.find((each) => existsSync(each)), join(process.cwd(), '.git', oid)];
  if (source) copyFileSync(source, path);
  answer({ event: 'complete', oid, ...(source ? { path } : { error: { code: 2, message: 'No such object' } }) });
}
