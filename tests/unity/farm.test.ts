import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { oneJob, run } from '../harness/pipelines.ts';
import { kiln, repository, temporaryFolder } from '../harness/sandbox.ts';
import { serve, until, written } from '../harness/serve.ts';
import { ACCOUNT, gameFiles, installUnity, projectFiles, SERIAL, ulfFor, WITH_SERIAL } from './studio.ts';

const farmFor = (repo, unity, { secrets = WITH_SERIAL, ...options } = {}) =>
  serve(repo, {
    ...options,
    repository: { secrets: Object.fromEntries(Object.keys(secrets).map((name) => [name, {}])) },
    env: { ...unity.env, ...secrets },
  });

/** The runner is the parent of the images' wrapper. */
async function runnerOf(unity) {
  const wrapper = await written(unity.at('waiting'));
  rmSync(unity.at('waiting'));
  return Number(readFileSync(`/proc/${wrapper}/stat`, 'utf8').split(') ')[1].split(' ')[1]);
}

test('kiln run takes the licence from the environment, masks every form of it, and keeps the build graph for the next run', async () => {
  const unity = installUnity();
  const secrets = { ...ACCOUNT, UNITY_LICENSE: ulfFor('another') };
  const steps = [
    { build: { target: 'Android' }, secrets: ['API_KEY'] },
    { build: { target: 'Android', android: { exportType: 'androidAppBundle' } } },
    'echo "later:$UNITY_PASSWORD:$(ls "$KILN_OUTPUT/Android")"',
  ];
  const repo = repository({ ...projectFiles(), ...oneJob(steps) });
  const env = { ...unity.env, ...secrets, API_KEY: 'k-123456', KILN_HOME: temporaryFolder() };
  const { code, log, out } = await run(repo, { env });
  expect([code, readdirSync(join(out, 'Android')), unity.isActive()]).toEqual([0, ['Android.apk'], false]);
  expect([unity.calls('build')[0].env.API_KEY, log]).toEqual([
    'k-123456',
    expect.stringContaining('later::Android.apk'),
  ]);
  expect(readdirSync(join(out, 'Android-2'))).toEqual(['Android.aab']);
  for (const secret of [SERIAL.slice(0, -5), ACCOUNT.UNITY_PASSWORD]) expect(log).not.toContain(secret);

  await run(repo, { env });
  expect(unity.calls('build')[2].library).toContain('Bee/1900b0aE.dag');
  expect(readdirSync(join(env.KILN_HOME, 'host/sites'))).toEqual([expect.stringMatching(/\.lease$/)]);
});

test('kiln run refuses half a licence before any job', async () => {
  const unity = installUnity();
  const { code, stderr } = await kiln(['run'], {
    cwd: repository(gameFiles()).path,
    env: { ...unity.env, UNITY_SERIAL: SERIAL },
  });
  expect([code, stderr, unity.calls()]).toEqual([
    2,
    expect.stringContaining('also needs UNITY_EMAIL and UNITY_PASSWORD'),
    [],
  ]);
});

test.runIf(process.platform === 'linux')(
  'jobs queue for a seat, which comes back on a cancel and on SIGTERM, and is shown as leaked after a kill',
  async () => {
    const unity = installUnity({ plays: [{ hangs: true }, { hangs: true }, { hangs: true }, {}] });
    const farm = await farmFor(repository(gameFiles()), unity, { config: { seats: { unity: 1 } } });
    const first = await farm.push();
    await runnerOf(unity);
    const second = await farm.push();
    await until(
      async () => (await farm.api(`builds/${second}`)).jobs[0]?.reason === 'it waits for a seat of the unity licence',
    );
    expect((await farm.kiln(['seats'])).stdout).toMatch(
      `unity: 1 of 1 held, 1 waiting, 0 leaked\n  held  ${first}-0-1`,
    );

    await farm.kiln(['cancel', first]);
    process.kill(await runnerOf(unity), 'SIGTERM');
    process.kill(await runnerOf(unity), 'SIGKILL');
    const { state, jobs } = await farm.ended(second);
    expect([state, jobs[0].attempts.map(({ leakedSeat }) => leakedSeat)]).toEqual([
      'passed',
      [undefined, true, undefined],
    ]);
    expect(unity.kinds().join(' ')).toBe(
      'activate build return activate build return activate build activate build return',
    );
    expect((await farm.kiln(['show', second])).stdout).toContain(`Attempt ${second}-0-2 leaked a licence seat`);
    expect((await farm.kiln(['seats'])).stdout).toMatch(
      new RegExp(`leaked +${second}-0-2 +studio/game +game, on local`),
    );
    expect((await farm.kiln(['seats', '--forget', `${second}-0-2`, '--json'])).json()[0].leaked).toEqual([]);
    expect((await farm.kiln(['seats', '--forget', `${second}-0-2`])).code).toBe(2);
  },
);

test("a seat is returned at the job's timeout", async () => {
  const unity = installUnity({ plays: [{ hangs: true }] });
  const { job } = await run(gameFiles({}, { timeout: '5s' }), { env: { ...unity.env, ...WITH_SERIAL } });
  expect([job.failure.category, unity.kinds().at(-1), unity.isActive(), job.attempts[0].leakedSeat]).toEqual([
    'TIMEOUT',
    'return',
    false,
    undefined,
  ]);
});

test('repeated failure on a machine brings a full reset, then a flag, and a pass clears it', async () => {
  const unity = installUnity({
    isLicensed: true,
    plays: [{}, { code: 255 }, { code: 255 }, { code: 255 }, { code: 255 }, {}, { code: 255 }],
  });
  const farm = await farmFor(repository(gameFiles()), unity, { secrets: {}, pool: { workspaces: 1 } });
  const warnings = [];
  for (let count = 0; count < 7; count++) {
    const { jobs } = await farm.ended(await farm.push());
    warnings.push(jobs[0].attempts[0].warnings?.map((text) => /flagged|new checkout/.exec(text)).join());
  }
  expect(warnings).toEqual([undefined, undefined, undefined, 'new checkout,flagged', 'flagged', undefined, undefined]);
  expect(unity.calls().map(({ library }) => library.includes('ArtifactDB'))).toEqual([
    false,
    true,
    true,
    false,
    true,
    true,
    true,
  ]);
});

test('large packages are downloaded once for all targets', async () => {
  const job = (target, needs) => ({ needs, steps: [{ build: { target, largePackages: true } }] });
  const files = {
    ...projectFiles(),
    'kiln.yml': JSON.stringify({ jobs: { one: job('iOS', []), two: job('WebGL', ['one']) } }),
  };
  const { log } = await run(files, { env: installUnity({ isLicensed: true }).env });
  expect(log.match(/Package is \w+/g)).toEqual(['Package is downloaded', 'Package is cached']);
});

test("a project in a submodule builds, with that repository's own version", async () => {
  const game = repository(projectFiles());
  game.git('tag', 'v3.1');
  const repo = repository({
    'kiln.yml': `engine: unity\nengineVersion: 2022.3.62f3\nproject: game\n${gameFiles()['kiln.yml']}`,
  });
  repo.git('-c', 'protocol.file.allow=always', 'submodule', '--quiet', 'add', game.path, 'game');
  repo.git('tag', 'v9.0', repo.commit());
  const unity = installUnity({ isLicensed: true });
  expect([(await run(repo, { env: unity.env })).code, unity.flag('-buildVersion')]).toEqual([0, '3.1.0']);
});
