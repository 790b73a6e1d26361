import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../harness/pipelines.ts';
import { plan } from '../pipeline/planning.ts';

const MODULE = `import { writeFile } from 'node:fs/promises';
const targets = {
  async web({ output, args, version }, step) {
    console.log('key', step.env.KEY);
    const lines = [];
    const { code } = await step.exec('sh', ['-c', 'echo "$0 $MORE"; exit 3', ...args], { env: { MORE: version }, onLine: (line) => lines.push(line) });
    await writeFile(output + '/game', code + ' ' + lines);
  },
  throws() { throw Object.assign(new Error('No such sprite'), { file: 'src/main.lua', line: 4 }); },
  idles() {},
  async exits({ output }) { await writeFile(output + '/half', 'half'); process.exit(0); },
  spins() { for (;;); },
};
export default { build: (request: any, step: any) => targets[request.target](request, step) };`;

const PIPELINE = `engine: ci/engine.mts
engineVersion: 11.5
jobs:
  game:
    matrix: { target: [web, throws, idles, exits, spins] }
    secrets: KEY
    steps: [{ timeout: 4s, build: { target: "\${{ matrix.target }}", args: ["a b"] } }]`;

test("a studio's own module builds through the same interface, and is masked, judged and stopped like any engine", async () => {
  const { build, log, out } = await run({ 'ci/engine.mts': MODULE, 'kiln.yml': PIPELINE }, { env: { KEY: 'hunter2' } });
  expect(build.jobs.map(({ failure }) => failure)).toMatchObject([
    undefined,
    { layer: 'engine', message: 'src/main.lua:4: No such sprite', file: 'src/main.lua', line: 4 },
    { category: 'SKIP' },
    { message: 'ci/engine.mts exited with code 0 before its build had returned.' },
    { category: 'TIMEOUT' },
  ]);
  expect([readFileSync(join(`${out}-web`, 'web/game'), 'utf8'), log]).toEqual([
    '3 a b 11.5',
    expect.stringContaining('key ***'),
  ]);
});

test.each([
  ['ci/engine.mts', 'there is no ci/engine.mts in this commit'],
  ['../engine.mjs', 'a module in the repository'],
  ['Unity', 'Did you mean "unity"?'],
])('the engine %s is refused', async (engine, message) => {
  await expect(plan(PIPELINE.replace('ci/engine.mts', engine))).rejects.toThrow(message);
});
