const eachLine = (change) => (text) =>
  Buffer.from(text.replace(/^.*$/gm, (line, at) => (at === text.length ? line : change(line))));

/** The same log as it is really saved. None adds a line. */
export const FORMS = {
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'a legacy code page': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  colours: eachLine((line) => `\u001b[1;31m${line.replaceAll(' ', '\u001b[0m \u001b[33m')}\u001b[0m`),
  "GitHub's timestamps": eachLine((line) => `2026-03-04T05:06:07.1234567Z ${line}`),
  "gh's columns": eachLine((line) => `build (Linux)\tRun Unity\t2026-03-04T05:06:07.1234567Z ${line}`),
  "GitLab's timestamps": eachLine((line) => `2026-03-04T05:06:07.123456Z 01O ${line}`),
  "Jenkins's timestamps": eachLine((line) => `[2026-03-04T05:06:07.123Z] ${line}`),
  "TeamCity's timestamps": eachLine((line) => `[05:06:07] :\t [Step 1/2] ${line}`),
  "Unity's timestamps": eachLine((line) => `2026-03-04T05:06:07.123Z|0x1a2b|${line}`),
  "syslog's timestamps": eachLine((line) => `Mar  4 05:06:07 ${line}`),
  "a job's name": eachLine((line) => `player (Linux)  | ${line}`),
  "a wrapper's name": eachLine((line) => `[2026-03-04T05:06:07.123Z - Unity] ${line}`),
  'binary junk': (text) => Buffer.concat([Buffer.from([0, 0xff, 0xfe, 0x80, 0, 0, 0x1b, 1]), Buffer.from(text)]),
  'a huge line': (text) => Buffer.from(text.replace(/\r?\n/, (end) => ` ${'x'.repeat(3_000_000)}${end}`)),
};
