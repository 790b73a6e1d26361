import { decodeText } from '../../input/text.ts';

// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is to be removed
const COLOURS_AND_NULS = /\x1b\[[\d;]{0,30}[A-Za-z]|\0+/g;

const TIME = String.raw`(?:\d{4}[-./]\d\d[-./]\d\d[T -])?\d\d[:.]\d\d[:.]\d\d(?:[.,:]\d+)?(?:Z|[+-]\d\d:?\d\d)?`;
/** What stands before an engine's own words, in this order. */
const PREFIXES = [
  String.raw`(?:[^\t]*\t[^\t]*\t\ufeff?(?=\d{4}-))?`, // The job and the step, from "gh run view --log".
  String.raw`(?:[\w ().,-]{1,80} \| |\d+: (?=\[\w+\] )|[A-Z][a-z]{2} [ \d]\d (?=\d\d:))?`, // A job or a container, CTest, or syslog's day.
  String.raw`(?:\[(?:${TIME} - )?Unity\] )?`,
  String.raw`(?:\[${TIME}\](?:\[ *\d+\]|[ WEi]?:\s| )?|${TIME}(?:\|0x\w+\|| \d\d[OE][ +]|: ?| |$))*`,
  String.raw`(?:\s*\[Step \d+/\d+\] |##\[\w+\]|UATHelper: [^:]+: )?`,
];
const PREFIX = new RegExp(`^${PREFIXES.join('')}`);

/** They can lie in the middle of a phrase. */
export function withoutColours(text: string): string {
  return text.includes('\x1b') || text.includes('\0') ? text.replace(COLOURS_AND_NULS, '') : text;
}

/** From a line's bytes to what the engine printed. */
export function tidied(bytes: string): string {
  const text = /[^ -~]/.test(bytes) ? decodeText(Buffer.from(bytes, 'latin1')) : bytes;
  return text.replace(PREFIX, '').trim();
}
