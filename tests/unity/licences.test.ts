import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { leaveSharedMachineId } from '../../runner/engines/unity/licence/by-editor.ts';
import { JobFailure } from '../../runner/job-failure.ts';
import { temporaryFolder, writeFiles } from '../harness/sandbox.ts';
import { until } from '../harness/serve.ts';
import { ACCOUNT, buildGame, installUnity, SERIAL, ulfFor, WITH_SERIAL } from './studio.ts';

const FLOATING = { UNITY_LICENSING_SERVER: 'http://licences.test:8080' };
const IN_TURN = ['activate', 'build', 'return'];
const isWaiting = (unity) => until(() => existsSync(unity.at('waiting')));

describe.each([
  ['a serial', WITH_SERIAL, '-serial'],
  ['the serial in a .ulf file', { ...ACCOUNT, UNITY_LICENSE: ulfFor('another') }, SERIAL],
  ['a Personal account', ACCOUNT, '--include-personal'],
  ['a floating server, which outranks a serial', { ...WITH_SERIAL, ...FLOATING }, '--acquire-floating'],
])('a seat that is taken with %s', (_, secrets, argument) => {
  test('is returned after a pass, and the farm hears of both', async () => {
    const { failure, unity, notes } = await buildGame({ secrets });
    expect([failure, unity.kinds(), unity.isActive(), notes]).toEqual([undefined, IN_TURN, false, [true, false]]);
    expect(unity.calls()[0].args).toContain(argument);
  });

  test('is returned when the step is stopped', async () => {
    const [unity, stop] = [installUnity({ plays: [{ hangs: true }] }), new AbortController()];
    const building = buildGame({ unity, secrets, signal: stop.signal });
    await isWaiting(unity);
    stop.abort(new JobFailure({ layer: 'timeout', message: 'Too long.' }));
    expect([(await building).failure.category, unity.kinds(), unity.isActive()]).toEqual(['TIMEOUT', IN_TURN, false]);
  });
});

test('a seat is returned after a failure, and taken only once for all tries', async () => {
  const { failure, unity } = await buildGame({ secrets: WITH_SERIAL, plays: [{ builds: false }] });
  expect([failure.category, unity.kinds(), unity.isActive()]).toEqual([
    'SKIP',
    ['activate', 'build', 'build', 'return'],
    false,
  ]);
});

test("an editor that fails after it has activated is not called a licence's fault, and the seat is still returned", async () => {
  const activations = [{ log: ['UnauthorizedAccessException: Access to the path is denied.'], code: 1 }];
  const { failure, unity, notes } = await buildGame({ secrets: WITH_SERIAL, activations });
  expect([failure.category, unity.kinds(), unity.isActive(), notes]).toEqual([
    'GENERIC',
    ['activate', 'return'],
    false,
    [true, false],
  ]);
  expect(failure.message).toMatch(/UnauthorizedAccessException.*no cause in the licence/s);
});

test('a wrong password is tried once, and leaks nothing', async () => {
  const { failure, unity, notes } = await buildGame({ secrets: { ...WITH_SERIAL, UNITY_PASSWORD: 'wrong' } });
  expect([failure.category, unity.calls('activate').length, notes]).toEqual(['LICENSE', 1, [true, false]]);
});

test('a client that has no seat and exits with 0 has failed, and is asked again', async () => {
  const activations = [{ isRefused: true, log: ['No seat available.'], code: 0 }, { isRefused: true, code: 0 }, {}];
  const { failure, waits } = await buildGame({ secrets: ACCOUNT, activations });
  expect([failure, waits]).toEqual([undefined, [30_000, 30_000]]);
});

test.each([
  ['whose client cannot take it', { hasOldClient: true }],
  ['that came with no file', { isEntitlement: true }],
])('a Personal seat %s goes through the editor', async (_, editor) => {
  const { failure, unity, notes } = await buildGame({ secrets: ACCOUNT, ...editor });
  expect([failure, unity.isActive(), notes]).toEqual([undefined, false, [true, false]]);
  expect(unity.calls('return')[0].args).toContain('-returnlicense');
});

test('a return that fails is tried again, and then left for the farm to show, while the build stays good', async () => {
  const { failure, unity, notes } = await buildGame({
    secrets: WITH_SERIAL,
    returns: [{ code: 1 }, { log: ['Error: Failed to return ULF license'], code: 0 }],
  });
  expect([failure, unity.calls('return').length, notes]).toEqual([undefined, 2, [true]]);
});

test('a .ulf file by itself takes no seat, and works only on its own machine', async () => {
  const { failure, unity, notes } = await buildGame({ secrets: { UNITY_LICENSE: ulfFor('THIS-MACHINE') } });
  expect([failure, unity.kinds(), notes]).toEqual([undefined, ['activate', 'build'], []]);
  const elsewhere = await buildGame({ secrets: { UNITY_LICENSE: ulfFor('another') } });
  expect([elsewhere.failure.message, elsewhere.waits]).toEqual([
    expect.stringContaining('made for another machine'),
    [],
  ]);
});

test("a floating server is asked for the toolset, and the machine's own settings are put back", async () => {
  const unity = installUnity();
  writeFiles(unity.at('common/config'), { 'services-config.json': '{"own":1}' });
  await buildGame({ unity, secrets: { ...FLOATING, UNITY_LICENSING_TOOLSET: 'LicenseServer_7' } });
  expect(JSON.parse(readFileSync(unity.at('config'), 'utf8'))).toMatchObject({
    licensingServiceBaseUrl: FLOATING.UNITY_LICENSING_SERVER,
    toolset: 'LicenseServer_7',
  });
  expect(
    readdirSync(unity.at('common/config')).map((name) => readFileSync(unity.at(`common/config/${name}`), 'utf8')),
  ).toEqual(['{"own":1}']);
});

test.each([
  ['serial', WITH_SERIAL],
  ['lease', FLOATING],
])('of two jobs on one machine, the first to end leaves the %s to the other', async (_, secrets) => {
  const unity = installUnity({ plays: [{ until: 'go' }, {}] });
  const options = { unity, secrets, env: { HOME: temporaryFolder() } };
  const slow = buildGame(options);
  await isWaiting(unity);
  expect([(await buildGame(options)).notes, unity.isActive()]).toEqual([[true, false], true]);
  writeFileSync(unity.at('go'), '');
  expect([(await slow).failure, unity.calls('return').length, unity.isActive()]).toEqual([undefined, 1, false]);
});

test('a job with another licence waits until the machine is free of the first', async () => {
  const unity = installUnity({ plays: [{ until: 'go' }, {}] });
  const env = { HOME: temporaryFolder() };
  const first = buildGame({ unity, env, secrets: WITH_SERIAL });
  await isWaiting(unity);
  const second = buildGame({
    unity,
    env,
    secrets: FLOATING,
    onLog: (text) => /Waiting for a job/.test(text) && writeFileSync(unity.at('go'), ''),
  });
  expect([(await first).failure, (await second).failure, unity.kinds()]).toEqual([
    undefined,
    undefined,
    [...IN_TURN, ...IN_TURN],
  ]);
});

test('a stop lets a lease arrive, so that it can be returned', async () => {
  const [unity, stop] = [installUnity({ activations: [{ until: 'go' }] }), new AbortController()];
  const building = buildGame({ unity, secrets: FLOATING, signal: stop.signal });
  await isWaiting(unity);
  stop.abort(new JobFailure({ layer: 'provider', message: 'Stopped.' }));
  writeFileSync(unity.at('go'), '');
  expect([(await building).notes, unity.kinds(), unity.isActive()]).toEqual([
    [true, false],
    ['activate', 'return'],
    false,
  ]);
});

test('a server that gives no lease leaves nothing to return, and no settings', async () => {
  const activations = [{ isRefused: true, log: ['"Connection refused" by "http://127.0.0.1:9"'], code: 1 }];
  const { failure, unity, notes } = await buildGame({ secrets: FLOATING, activations });
  expect([failure.category, unity.calls('return'), notes, readdirSync(unity.at('common/config'))]).toEqual([
    'LICENSE',
    [],
    [true, false],
    [],
  ]);
});

test("for a Personal serial, the images' shared machine id is replaced, and no other", async () => {
  const file = join(temporaryFolder(), 'machine-id');
  for (const [id, isKept] of [
    ['576562626572264761624c65526f7578\n', false],
    [`${'a'.repeat(32)}\n`, true],
  ]) {
    writeFileSync(file, id);
    await leaveSharedMachineId(file);
    expect([readFileSync(file, 'utf8').length, readFileSync(file, 'utf8') === id]).toEqual([33, isKept]);
  }
});
