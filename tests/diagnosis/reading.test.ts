import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Phrases } from '../../shared/diagnosis/search/phrases.ts';
import { diagnose } from '../../shared/index.ts';
import { kiln, temporaryFolder, writeFiles } from '../harness/sandbox.ts';
import { FORMS } from './forms.ts';
import { BUILT, LEFT, TYPO, unity } from './logs.ts';

const FILLER = Array.from({ length: 120 }, (_, index) => `Imported Assets/${index}.png in 3 ms`);
const LOGS = [
  [unity(...FILLER, TYPO, ...FILLER, 'Scripts have compiler errors.'), 1],
  [unity('-runTests', ...FILLER, LEFT), 0],
  [unity('IOException: no', '  at A.B () (at Assets/A.cs:7)', '', ...FILLER), 1],
  [unity(...FILLER, BUILT), 0],
];

test.each(Object.keys(FORMS))('a log with %s reads like a clean one', async (form) => {
  for (const [log, exitCode] of LOGS)
    expect(await diagnose(FORMS[form](log), { exitCode })).toEqual(await diagnose(log, { exitCode }));
});

test('it makes no difference where a stream is cut', async () => {
  const forms = Object.values(FORMS).slice(0, -1);
  const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 3000 })), { minLength: 2 });
  const property = fc.asyncProperty(
    fc.constantFrom(...LOGS),
    fc.constantFrom(...forms),
    sizes,
    async ([log, exitCode], form, cuts) => {
      const [bytes, pieces] = [form(log), []];
      for (let at = 0; at < bytes.length; at += pieces.at(-1).length)
        pieces.push(bytes.subarray(at, at + cuts[pieces.length % cuts.length]));
      expect(await diagnose(pieces, { exitCode })).toEqual(await diagnose(log, { exitCode }));
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 60 });
});

test('the search for phrases finds what a plain one does', async () => {
  const text = (minLength, maxLength) =>
    fc.string({ unit: fc.constantFrom('a', 'b'), minLength, maxLength, size: 'max' });
  const property = fc.property(
    fc.array(text(6, 9), { maxLength: 3 }),
    text(0, 200),
    fc.nat(50),
    (phrases, within, start) => {
      const places = phrases.map((phrase) => within.indexOf(phrase, start)).filter((at) => at >= 0);
      expect(new Phrases(phrases).search(within, start, within.length)).toBe(
        places.length > 0 ? Math.min(...places) : -1,
      );
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 300 });
});

test('kiln diagnose exits with the verdict, and a log that is not there is bad input', async () => {
  const cwd = temporaryFolder();
  writeFiles(cwd, { 'bad.log': LOGS[0][0], 'good.log': LOGS[3][0] });
  const runs = [['bad.log', '--exit-code', '-1'], ['good.log', '--exit-code', '0', '--json'], ['none.log']];
  const [bad, good, none] = await Promise.all(runs.map((args) => kiln(['diagnose', ...args], { cwd })));
  expect([bad.code, good.code, none.code]).toEqual([1, 0, 2]);
  expect(bad.stdout).toContain(
    `COMPILE (unity, high confidence)\nThe first error is at Assets/Héros/Player.cs:12\n  125  ${TYPO}\n`,
  );
  expect(good.json()).toMatchObject({ category: null, evidence: [{ line: 125, text: BUILT }], advice: '' });
  expect(none.stderr).toContain('none.log cannot be read');
});

const corpus = process.env.KILN_CORPUS;
const OUTCOMES = {
  success: [0, null],
  'compile-error': [1, 'COMPILE'],
  'project-locked': [255, 'PROJECT_LOCKED'],
  'no-tests-ran': [0, 'SKIP'],
};

describe.runIf(corpus)('the real logs in KILN_CORPUS', () => {
  test('each get their verdict and cause, in every form, with or without the exit code', async () => {
    const labels = Object.entries(JSON.parse(readFileSync(join(corpus, 'expected.json'), 'utf8')));
    for (const [name, { outcome, evidence }] of labels.filter(([each]) => each.startsWith('logs/'))) {
      const [log, [exitCode, category]] = [readFileSync(join(corpus, name), 'utf8'), OUTCOMES[outcome]];
      const diagnosis = await diagnose(log, { exitCode });
      expect(diagnosis, name).toMatchObject({
        engine: 'unity',
        category,
        evidence: expect.arrayContaining([evidence[0]]),
      });
      expect((await diagnose(log)).category, name).toBe(category);
      for (const [form, saved] of Object.entries(FORMS))
        expect(await diagnose(saved(log.replaceAll('\r', '')), { exitCode }), `${name} with ${form}`).toEqual(
          diagnosis,
        );
    }
  });
});
