import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { KILN } from '../scripts/trial-farm.ts';
import { type Figure, rounded, timed } from './figures.ts';
import { PRINT_PEAK, peakIn } from './peak.ts';

const MB = 2 ** 20;
const LOG_BYTES = 2048 * MB;
const END = "Assets/Player.cs(12,9): error CS0103: The name 'sped' does not exist\nScripts have compiler errors.\n";
const READ_LINES = `readline.createInterface(fs.createReadStream(process.argv[1])).on('line', () => {})`;

/** Imports, warnings and stack traces, with a line in colour and an exception in every 50 or so. */
function stretch(number: number): string {
  const trace = `UnityEngine.Debug:LogWarning (object)\nStudio.Importer:OnPostprocess (string[]) (at Assets/Editor/Importer.cs:${number})\n\n`;
  const lines = [
    `Start importing Assets/Art/Rock${number}.png using Guid(${number.toString(16).padStart(32, 'a')}) (TextureImporter) -> (artifact id: '7f3c') in 0.0${number} seconds\n`.repeat(
      20,
    ),
    `Assets/Scripts/Enemy${number}.cs(8,17): warning CS0414: The field 'Enemy.speed' is assigned but its value is never used\n`.repeat(
      6,
    ),
    `The texture has no mip maps.\n${trace}`.repeat(5),
    `NullReferenceException: Object reference not set to an instance of an object\n${trace}`,
    '\u001b[40m\u001b[32minfo\u001b[39m: Microsoft.Hosting.Lifetime[0]\n[Licensing::Module] Error: Access token is unavailable\n',
  ];
  return lines.join('');
}

export async function diagnosis(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), 'kiln-bench-'));
  const log = join(folder, 'Editor.log');
  try {
    write(log, Array.from({ length: 300 }, (_, number) => stretch(number)).join(''));
    const usual = await measure(log);
    const plain = await timed(() => spawnSync(process.execPath, ['-e', READ_LINES, log]));
    write(log, 'Importing Assets/Art/Rock.png; '.repeat(30_000));
    const oneLine = await measure(log);
    const baseline = `${rounded(LOG_BYTES / MB / (plain / 1000))} MB/s for Node's readline alone`;
    return [
      { name: 'Diagnosis of a 2 GB log', value: usual.speed, unit: 'MB/s', least: 200, baseline },
      { name: 'Its peak memory', value: usual.peak, unit: 'MB', limit: 150, baseline: '' },
      { name: 'The same, if all of it is one line', value: oneLine.speed, unit: 'MB/s', least: 200, baseline: '' },
      { name: 'Its peak memory', value: oneLine.peak, unit: 'MB', limit: 150, baseline: '' },
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function write(log: string, block: string): void {
  const [file, bytes] = [openSync(log, 'w'), Buffer.from(block)];
  for (let size = 0; size < LOG_BYTES; ) size += writeSync(file, bytes);
  writeSync(file, `\n${END}`);
  closeSync(file);
}

async function measure(log: string): Promise<{ speed: number; peak: number }> {
  let peak = 0;
  const time = await timed(() => {
    const command = [PRINT_PEAK, KILN, 'diagnose', log, '--exit-code=1', '--json'];
    const { stdout, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8' });
    if (JSON.parse(stdout).firstError.file !== 'Assets/Player.cs') throw new Error(`The diagnosis is wrong: ${stdout}`);
    peak = peakIn(stderr) / MB;
  });
  return { speed: LOG_BYTES / MB / (time / 1000), peak };
}
