import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { KILN } from '../scripts/trial-farm.ts';
import { type Figure, rounded, timed } from './figures.ts';
import { PRINT_PEAK, peakIn } from './peak.ts';

const MB = 2 ** 20;
const CASES = 100_000;
const IN_A_FIXTURE = 100;
const TIMES = 'start-time="2030-01-19 20:51:34Z" end-time="2030-01-19 20:51:34Z" duration="0.023093" asserts="1"';
const PARSE_ALONE = `const parser = new (require('saxes').SaxesParser)(); fs.createReadStream(process.argv[1], 'utf8').on('data', (text) => parser.write(text))`;

/** With all that Unity writes of each case. One fails, and every tenth prints something. */
function fixture(number: number): string {
  const name = `Studio.Gameplay.Fixture${number}`;
  const failure = `<failure><message><![CDATA[  Expected: True\n  But was:  False\n]]></message><stack-trace><![CDATA[at ${name}.Test0 () [0x00000] in /github/workspace/Assets/Tests/Fixture${number}.cs:21\n]]></stack-trace></failure>`;
  const cases = Array.from({ length: IN_A_FIXTURE }, (_, index) => {
    const more = index === 0 ? failure : index % 10 === 1 ? '<output><![CDATA[Loading the level\n]]></output>' : '';
    const names = `name="Test${index}" fullname="${name}.Test${index}" methodname="Test${index}" classname="${name}"`;
    return `      <test-case id="${index}" ${names} runstate="Runnable" seed="330279882" result="${index === 0 ? 'Failed' : 'Passed'}" ${TIMES}>\n        <properties />${more}\n      </test-case>\n`;
  });
  return `    <test-suite type="TestFixture" fullname="${name}" result="Failed" site="Child" ${TIMES}>\n${cases.join('')}    </test-suite>\n`;
}

export async function results(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), 'kiln-bench-'));
  const file = join(folder, 'results.xml');
  try {
    const usual = await measure(file, CASES);
    const size = rounded(statSync(file).size / MB);
    const alone = await timed(() => spawnSync(process.execPath, ['-e', PARSE_ALONE, file]));
    const large = await measure(file, 10 * CASES);
    const baseline = `${rounded(alone / 1000)} s for the XML parser alone`;
    return [
      { name: `Reading 100,000 test cases (${size} MB)`, value: usual.seconds, unit: 's', limit: 2, baseline },
      { name: 'Its peak memory', value: usual.peak, unit: 'MB', limit: 200, baseline: '' },
      {
        name: 'Ten times as many',
        value: large.seconds / usual.seconds,
        unit: 'times as long',
        limit: 10,
        baseline: `${rounded(large.seconds)} s`,
      },
      { name: 'Its peak memory', value: large.peak, unit: 'MB', limit: 200, baseline: '' },
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function measure(path: string, count: number): Promise<{ seconds: number; peak: number }> {
  const file = openSync(path, 'w');
  writeSync(file, '<?xml version="1.0" encoding="utf-8"?>\n<test-run>\n');
  for (let number = 0; number < count / IN_A_FIXTURE; number++) writeSync(file, fixture(number));
  writeSync(file, '</test-run>\n');
  closeSync(file);

  const start = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, [PRINT_PEAK, KILN, 'results', path, '--json'], {
    encoding: 'utf8',
    maxBuffer: 256 * MB,
  });
  const seconds = (performance.now() - start) / 1000;
  const { summary } = JSON.parse(stdout);
  if (summary.total !== count || summary.failed !== count / IN_A_FIXTURE)
    throw new Error(`The totals are wrong: ${JSON.stringify(summary)}`);
  return { seconds, peak: peakIn(stderr) / MB };
}
