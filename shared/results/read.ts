import { InputError } from '../input/input-error.ts';
import { decodeStream } from '../input/text.ts';
import type { Reader } from './formats/format.ts';
import { unrealReader } from './formats/unreal.ts';
import { xmlReader } from './formats/xml.ts';
import type { OnCase } from './test-case.ts';

/** A file of results: its text, its bytes, or a stream of bytes. */
export type ResultFile = string | Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** Larger pieces are strings that only a full collection frees. */
export const PIECE_BYTES = 64 * 1024;

/** Calls `onCase` for each test, whatever the file's own totals say. A file that is not whole is an `InputError`. */
export async function readCases(name: string, file: ResultFile, onCase: OnCase): Promise<void> {
  let reader: Reader | undefined;
  const bytes = typeof file === 'string' ? [Buffer.from(file)] : file instanceof Uint8Array ? [file] : file;
  for await (const piece of decodeStream(bytes)) {
    const text = reader ? piece : piece.trimStart();
    if (text === '') continue;
    if (!reader && !/^[<{]/.test(text))
      throw new InputError('these are not test results, which are XML or JSON.', { file: name, line: 1 });
    reader ??= (text.startsWith('{') ? unrealReader : xmlReader)(name, onCase);
    reader.write(text);
  }
  if (!reader) throw new InputError('the file is empty, so the run did not get to its end.', { file: name, line: 1 });
  reader.end();
}
