import { execFileSync } from 'node:child_process';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { automatonFor, Masker, maskText } from '../../runner/log/masker.ts';

const mask = (secrets, text) => maskText(automatonFor(secrets), text);
const base64 = (text) => Buffer.from(text).toString('base64');

function maskInWrites(secrets, text, sizes) {
  const masker = new Masker(automatonFor(secrets));
  const bytes = Buffer.from(text);
  const parts = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    parts.push(masker.write(bytes.subarray(at, at + sizes[turn % sizes.length])));
    at += sizes[turn % sizes.length];
  }
  return Buffer.concat([...parts, masker.flush()]).toString();
}

const secret = 'p@ss wörd/(+)"?>~';

test.each([
  ['as it is', secret],
  ['in base64', base64(secret)],
  ['in base64 after echo', base64(`${secret}\n`)],
  ['in base64 for URLs', base64(secret).replaceAll('+', '-').replaceAll('/', '_')],
  ['as a URL component', encodeURIComponent(secret)],
  ['as a URL', encodeURI(secret)],
  ['in a form', String(new URLSearchParams({ a: secret })).slice(2)],
  ['in lower-case escapes', encodeURIComponent(secret).toLowerCase()],
  ['in JSON', JSON.stringify(secret).slice(1, -1)],
  ['in ASCII JSON', String.raw`p@ss w\u00f6rd/(+)\"?>~`],
  ['in JSON with escaped slashes', String.raw`p@ss wörd\/(+)\"?>~`],
  ['in ASCII JSON with escaped slashes', String.raw`p@ss w\u00f6rd\/(+)\"?>~`],
])('a secret is masked %s, even a byte at a time', (_, form) => {
  expect(maskInWrites([secret], `é <${form}> é`, [1])).toBe('é <***> é');
});

test.each(['', 'u', 'us', 'user:'])('a secret is masked inside base64 that starts with %j', (prefix) => {
  expect(mask([secret], base64(`${prefix}${secret} end`))).toMatch(/^.{0,7}\*\*\*.{0,9}$/);
});

test.each(['C', 'C.UTF-8'])('a secret is masked however bash quotes it in the locale %s', async (locale) => {
  const script = `exec 2>&1; export -p | grep -a ' S='; set | grep -a ^S=; printf '%q\\n' "$S" "a=$S" "a$S"
    set -x; : "$S" "Bearer $S"; T=$S; while read -r line; do :; done <<< "$S"`;
  const unit = fc.constantFrom(...' !"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~\t\x07\x1b\x7fö漢😀\u0085\u00a0\u2028', '\nQQQQ');
  // Q marks the secret, and is in nothing else that the script prints.
  const secrets = fc.tuple(fc.string({ unit, maxLength: 1 }), fc.string({ unit })).map(([a, b]) => `${a}QQQQ${b}QQQQ`);
  const property = fc.property(secrets, (S) => {
    const env = { PATH: process.env.PATH, LC_ALL: locale, S };
    const output = execFileSync('bash', ['--norc', '-c', script], { env, encoding: 'utf8' });
    expect(output).toContain('Q');
    expect(mask([S], output)).not.toContain('Q');
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a secret is masked where bash traces a comparison with it', () => {
  const env = { PATH: process.env.PATH, S: 'p@ss word' };
  const output = execFileSync('bash', ['--norc', '-c', 'exec 2>&1; set -x; [[ a != "$S" ]]'], {
    env,
    encoding: 'utf8',
  });
  expect(mask([env.S], output)).toBe('+ [[ a != *** ]]\n');
});

test('a long secret is masked when base64 wraps it', () => {
  const long = 'a licence file '.repeat(20);
  expect(maskInWrites([long], `${base64(long).replace(/.{76}/g, '$&\n')}\nnext`, [77])).toBe('***\nnext');
});

test('a secret of several lines is masked whole, with CRLF, and line by line, but its lone braces are not', () => {
  const key = '{\n  "key": "abcdef"\n  second-line\n}\n';
  expect(mask([key], `${key}|${key.replaceAll('\n', '\r\n')}`)).toBe('***\n|***\r\n');
  expect(mask([key], '2: second-line, { }')).toBe('2: ***, { }');
});

test('secrets that overlap or hold one another leave nothing of either', () => {
  expect(mask(['abcdef', 'defghi', 'cde', 'abcdef-long'], 'abcdefghi abcdef-long xcdex')).toBe('*** *** x***x');
});

test('a finished line is not held back, even if it ends as a secret begins', () => {
  const masker = new Masker(automatonFor(['swordfish']));
  expect(masker.write(Buffer.from('loading assets\n')).toString()).toBe('loading assets\n');
  expect(masker.write(Buffer.from('a sword')).toString()).toBe('a ');
  expect(masker.write(Buffer.from('smith\n')).toString()).toBe('swordsmith\n');
});

test('however output is cut into writes, exactly the secrets are hidden', async () => {
  const word = (minLength, maxLength) => fc.string({ unit: fc.constantFrom('<', '>', 'é'), minLength, maxLength });
  const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });
  const property = fc.property(
    fc.array(word(2, 6), { minLength: 1, maxLength: 3 }),
    word(0, 60),
    sizes,
    (secrets, text, cuts) => {
      const isHidden = (index) =>
        secrets.some((each) => [...each].some((_, back) => back <= index && text.startsWith(each, index - back)));
      const expected = [...text].map((character, index) => (isHidden(index) ? '*' : character)).join('');
      const masked = maskInWrites(secrets, text, cuts);
      expect(masked).toBe(mask(secrets, text));
      expect(masked.replace(/\*+/g, '*')).toBe(expected.replace(/\*+/g, '*'));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 2000 });
});
