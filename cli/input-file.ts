import { InputError, messageOf } from '../shared/input/input-error.ts';
import { piecesOfFile } from '../shared/storage/pieces.ts';

/** A file that a user names, or stdin for `-`. */
export async function* inputFile(file: string, pieceBytes?: number): AsyncGenerator<Uint8Array> {
  try {
    yield* file === '-' ? process.stdin : piecesOfFile(file, pieceBytes);
  } catch (error) {
    throw new InputError(`${file} cannot be read: ${messageOf(error)}`);
  }
}
