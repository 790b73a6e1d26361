// Unity's editor and its licensing client, as far as a build sees them. It refuses what they refuse.
// Its folder holds what it knows: plays.json scripts each build in turn, and calls.jsonl and active record what it did.
import { spawn } from 'node:child_process';
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { resultsOf, select } from './test-framework.mjs';

const [home, role, ...args] = process.argv.slice(2);
const at = (name) => join(home, name);
const {
  version,
  tests = [],
  lists,
  runs,
  plays,
  activations,
  returns,
  hasOldClient,
  isEntitlement,
  password,
  serial,
} = JSON.parse(readFileSync(at('plays.json'), 'utf8'));
const has = (flag) => args.some((argument) => argument.toLowerCase() === flag.toLowerCase());
const after = (flag) =>
  has(flag) ? args[args.findIndex((each) => each.toLowerCase() === flag.toLowerCase()) + 1] : undefined;
const earlier = existsSync(at('calls.jsonl'))
  ? readFileSync(at('calls.jsonl'), 'utf8').trim().split('\n').map(JSON.parse)
  : [];
const hang = () => new Promise(() => setInterval(() => {}, 1000));
let print = (...lines) => writeFileSync(1, lines.map((line) => `${line}\n`).join(''));

function leave(code, ...lines) {
  print(...lines);
  process.exit(code);
}

/** Records the call, and gives the script for it. The last one repeats. */
function begin(kind, scripts = [], facts = {}) {
  appendFileSync(at('calls.jsonl'), `${JSON.stringify({ kind, args, env: process.env, ...facts })}\n`);
  return scripts[Math.min(earlier.filter((call) => call.kind === kind).length, scripts.length - 1)] ?? {};
}

async function perform({ log = [], code, signal, hangs, until, leavesChild }) {
  print(...log);
  if (leavesChild) spawn('sleep', ['600'], { stdio: 'inherit' }).unref();
  if (hangs || until) writeFileSync(at('waiting'), String(process.ppid));
  while (until && !existsSync(at(until))) await new Promise((resolve) => setTimeout(resolve, 20));
  if (signal) process.kill(process.pid, signal);
  if (hangs || signal) await hang();
  if (code !== undefined) process.exit(code);
}

async function activate(isAllowed, refusal, success) {
  const play = begin('activate', activations);
  if (!isAllowed) leave(1, refusal);
  if (!play.isRefused) writeFileSync(at('active'), '');
  await perform(play);
  print(...success);
}

async function giveBack(isAllowed) {
  await perform(begin('return', returns));
  if (!isAllowed || !existsSync(at('active'))) leave(1, 'There is no license to return.');
  rmSync(at('active'));
}

async function client() {
  if (has('--help')) leave(0, '--activate-all', hasOldClient ? '' : '--include-personal');
  if (hasOldClient && has('--include-personal')) leave(33, "Option 'include-personal' is unknown.");
  if (has('--activate-all') && !has('--include-personal')) leave(0, 'No seat available.');
  if (has('--activate-all'))
    return activate(after('--password') === password, 'Failed to login - please check your username or password', [
      'ASSIGN_SEAT',
    ]);
  if (has('--return-ulf') && isEntitlement) leave(0, 'Ulf license file not found (Unity_lic.ulf) (1404)');
  if (has('--return-ulf')) return giveBack(true);
  if (has('--return-floating')) return giveBack(after('--return-floating') === 'lease-1');
  if (!has('--acquire-floating')) leave(33, 'Unknown option.');
  const file = join(process.env.UNITY_COMMON_DIR, 'config/services-config.json');
  const config = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  writeFileSync(at('config'), JSON.stringify(config));
  return activate(config.enableFloatingApi && config.licensingServiceBaseUrl, 'No licensing server is configured.', [
    `Trying to acquire floating license from: "${config.licensingServiceBaseUrl}"`,
    'License lease state: Created with token "lease-1" by "server". Expires: "2030-01-01"',
  ]);
}

async function editor() {
  if (has('-version')) leave(0, version);
  // It would open a window.
  if (!has('-batchmode')) await hang();
  if (!['/dev/stdout', '-'].includes(after('-logFile'))) print = () => {};
  const project = after('-projectPath');
  print(
    `Unity Editor version:    ${version}`,
    '[Licensing::Module] Error: Access token is unavailable; failed to update',
  );
  print('COMMAND LINE ARGUMENTS:', ...args.map((each) => (each === serial ? `${serial.slice(0, -4)}XXXX` : each)));
  if (!project || !existsSync(join(project, 'Assets'))) leave(1, `Couldn't set project path to: ${project}`);

  const isSignedIn = after('-username') && after('-password') === password;
  if (has('-returnlicense')) {
    await giveBack(isSignedIn);
    leave(1, '[Licensing::Client] Successfully returned ULF license');
  } else if (has('-username')) {
    const isAllowed = isSignedIn && (after('-serial') ?? serial) === serial;
    await activate(isAllowed, 'Failed to login - please check your username or password', []);
  } else if (has('-manualLicenseFile')) {
    const isMine = /^[^\r]*THIS-MACHINE[^\r]*$/.test(readFileSync(after('-manualLicenseFile'), 'utf8'));
    await activate(isMine, "Machine bindings don't match", ['Next license update check is after 2030-01-01']);
    process.exit(1);
  } else if (has('-kilnTestList')) await list(project);
  else if (has('-runTests')) await runTests(project);
  else if (has('-coverageOptions')) reportCoverage();
  else await build(project);
  if (!has('-quit')) await hang();
  leave(0, 'Exiting batchmode successfully now!', '##utp:{"type":"MemoryLeaks"}');
}

const needLicence = () =>
  existsSync(at('active')) || leave(1, 'No valid Unity Editor license found. Please activate your license.');
const hasSource = (project, ...phrases) =>
  readdirSync(join(project, 'Assets'), { recursive: true })
    .filter((name) => name.endsWith('.cs'))
    .some((name) => phrases.every((phrase) => readFileSync(join(project, 'Assets', name), 'utf8').includes(phrase)));

function needMethod(project) {
  const [type, method] = after('-executeMethod').split('.').slice(-2);
  if (!hasSource(project, `class ${type}`, `static void ${method}()`))
    leave(1, `executeMethod class '${type}' could not be found.`);
}

async function list(project) {
  await perform(begin('list', lists));
  needLicence();
  needMethod(project);
  // The list would come in a later frame.
  if (has('-quit')) return;
  writeFileSync(
    after('-kilnTestList'),
    resultsOf(tests, () => 'Skipped'),
  );
  process.exit(0);
}

async function runTests(project) {
  needLicence();
  if (has('-quit')) return;
  const platform = after('-testPlatform');
  if (!/^(editmode|playmode|StandaloneLinux64|StandaloneOSX)$/i.test(platform)) leave(4, 'Test platform not found.');
  const mode = /editmode/i.test(platform) ? 'EditMode' : 'PlayMode';
  const chosen = select(
    tests.filter((test) => test.mode === mode),
    args,
    'Lanterns',
  ).filter(({ isElusive }) => !isElusive);
  if (!platform.startsWith('Standalone')) return run('test', chosen);

  await perform(begin('build player', plays));
  // Unity itself knows neither this flag nor the player's.
  if (!hasSource(project, 'ITestPlayerBuildModifier', '-builtTestRunnerPath')) await hang();
  const player = hasSource(project, 'ITestRunCallback', '-testResults')
    ? `exec "${process.execPath}" "${import.meta.filename}" "${home}" player "$@"`
    : 'sleep 600';
  writeFileSync(at('in-player.json'), JSON.stringify(chosen));
  writeFileSync(after('-builtTestRunnerPath'), `#!/bin/sh\n${player}\n`, { mode: 0o755 });
  leave(0, 'Build Finished, Result: Success.');
}

/** A test's `outcomes` are those of its runs in turn, and the last one repeats. */
async function run(kind, chosen) {
  const play = begin(kind, runs, { names: chosen.map(({ fullName }) => fullName) });
  function resultOf({ fullName, outcomes = ['Passed'] }) {
    return outcomes[Math.min(earlier.filter(({ names }) => names?.includes(fullName)).length, outcomes.length - 1)];
  }
  if (has('-enableCodeCoverage'))
    mkdirSync(join(after('-coverageResultsPath'), 'Lanterns-opencov'), { recursive: true });
  const { writes = true, cutsShort } = play;
  if (writes) writeFileSync(after('-testResults'), resultsOf(chosen, resultOf).slice(0, cutsShort ? -30 : undefined));
  if (writes) print(`Saving results to: ${after('-testResults')}`);
  await perform(play);
  process.exit(chosen.some((test) => ['Failed', 'Inconclusive'].includes(resultOf(test))) ? 2 : 0);
}

function reportCoverage() {
  const folder = after('-coverageResultsPath');
  if (!after('-coverageOptions').includes('generateHtmlReport') || !existsSync(join(folder, 'Lanterns-opencov')))
    return;
  mkdirSync(join(folder, 'Report'));
  writeFileSync(
    join(folder, 'Report/Summary.xml'),
    '<Summary><Coveredlines>2</Coveredlines><Coverablelines>3</Coverablelines><Linecoverage>66,6</Linecoverage></Summary>',
  );
}

async function build(project) {
  const filesIn = (folder) =>
    existsSync(join(project, folder)) ? readdirSync(join(project, folder), { recursive: true }) : [];
  const keystore = after('-androidKeystoreName') && readFileSync(after('-androidKeystoreName'), 'utf8');
  const play = begin('build', plays, { library: filesIn('Library').sort(), keystore });
  needLicence();
  if (existsSync(join(project, 'Library/ilpp.pid'))) process.kill(process.pid, 'SIGKILL');

  const flags = args.filter((argument) => /^-[a-z]+$/i.test(argument));
  if (new Set(flags).size < flags.length)
    leave(1, 'ArgumentException: An item with the same key has already been added.');
  if (has('-buildTarget') === has('-activeBuildProfile')) leave(122);
  needMethod(project);

  const put = (path, text) => {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  };
  for (const name of [
    'ArtifactDB',
    'SourceAssetDB',
    'ilpp.pid',
    'ScriptAssemblies/Game.dll',
    'Bee/1900b0aE.dag',
    'Bee/artifacts/game.o',
    'PackageCache/com.studio.ui@1/package.json',
  ])
    put(join(project, 'Library', name), name);
  const { UPM_CACHE_ROOT } = process.env;
  if (UPM_CACHE_ROOT)
    print(existsSync(join(UPM_CACHE_ROOT, 'terrain')) ? 'Package is cached' : 'Package is downloaded');
  if (UPM_CACHE_ROOT) put(join(UPM_CACHE_ROOT, 'terrain'), 'large');
  if (play.runs)
    await new Promise((resolve) => spawn('sh', ['-ec', play.runs], { stdio: 'inherit' }).on('exit', resolve));

  const { builds = play.code === undefined && !play.signal && !play.hangs, result = builds && 'Success' } = play;
  if (builds) put(play.to ? join(project, play.to) : after('-customBuildPath'), 'player');
  if (result) print(`Build Finished, Result: ${result}.`);
  await perform(play);
  needLicence();
}

await { client, editor, player: () => run('player', JSON.parse(readFileSync(at('in-player.json'), 'utf8'))) }[role]();
