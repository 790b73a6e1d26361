/** A log: its text, its bytes, or a stream of either. */
export type Log = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

const PIECE_BYTES = 64 * 1024;
const SAMPLE_BYTES = 256;

/** In pieces, with one byte in each character. UTF-16 becomes UTF-8, and any other encoding is left for each line to tell. */
export async function* piecesOf(log: Log): AsyncGenerator<string> {
  let sample = Buffer.alloc(0);
  let convert: ((bytes: Buffer) => Buffer) | undefined;
  for await (const part of typeof log === 'string' || log instanceof Uint8Array ? [log] : log) {
    const bytes = typeof part === 'string' ? Buffer.from(part) : Buffer.from(part.buffer, part.byteOffset, part.length);
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      let piece = bytes.subarray(start, start + PIECE_BYTES);
      if (!convert) {
        piece = sample = Buffer.concat([sample, piece]);
        if (sample.length < SAMPLE_BYTES) continue;
        convert = converterFor(sample);
      }
      yield convert(piece).toString('latin1');
    }
  }
  if (!convert) yield converterFor(sample)(sample).toString('latin1');
}

/** Without a mark, UTF-16 shows in the zero halves of its ASCII characters. One zero may be junk. */
function converterFor(sample: Buffer): (bytes: Buffer) => Buffer {
  const head = sample.subarray(0, SAMPLE_BYTES);
  const [even = 0, odd = 0] = [0, 1].map((half) => head.filter((byte, at) => byte === 0 && at % 2 === half).length);
  const mark = head.toString('hex', 0, 2);
  const isLittle = odd > head.length / 4 + even || (mark === 'fffe' && odd > even);
  const isBig = even > head.length / 4 + odd || (mark === 'feff' && even > odd);
  if (!isLittle && !isBig) return (bytes) => bytes;
  const decoder = new TextDecoder(isLittle ? 'utf-16le' : 'utf-16be');
  return (bytes) => Buffer.from(decoder.decode(bytes, { stream: true }));
}
