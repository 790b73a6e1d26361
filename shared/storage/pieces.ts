import { open } from 'node:fs/promises';

/** A file's bytes. Each piece is good only until the next, since spent ones would pile up faster than they are collected. */
export async function* piecesOfFile(path: string, pieceBytes = 1024 * 1024): AsyncGenerator<Uint8Array> {
  await using handle = await open(path);
  const buffer = Buffer.allocUnsafe(pieceBytes);
  for (let { bytesRead } = await handle.read(buffer); bytesRead > 0; { bytesRead } = await handle.read(buffer))
    yield buffer.subarray(0, bytesRead);
}
