import assert from 'node:assert';
import { wasTurnedAway } from '../../../shared/builds/attempt.ts';
import { isFinal, stateOf } from '../../../shared/builds/build.ts';
import { attemptsOf, builds, deliveries, unfinished } from '../../../shared/builds/collections.ts';
import { isInfrastructureFault } from '../../../shared/builds/outcome.ts';

/** At the moment when a runner starts on a job. It goes by what runners did, not by what the records say of them. */
export function checkStart(world, run) {
  const { runs, config, records } = world;
  assert(!runs.some(({ id }) => id === run.id), 'an attempt ran twice');

  const busy = runs.filter(({ task }) => task.isRunning);
  assert(
    busy.filter(({ pool }) => pool === run.pool).length < config.pools[run.pool].maxJobs,
    'a pool ran too many jobs',
  );
  assert(!run.job.seat || busy.filter(({ job }) => job.seat).length < config.seats.unity, 'too many seats were taken');
  assert(run.job.pools.includes(run.pool), 'a job ran on a pool that it does not list');

  const { value: build } = records.peek(builds, run.buildId);
  assert(!build.awaitsApproval, 'a fork ran without approval');
  const hasPassed = ({ name }) =>
    runs.some(({ buildId, job, outcome }) => buildId === build.id && job.name === name && outcome?.state === 'passed');
  assert(
    build.jobs.filter(({ key }) => run.job.needs.includes(key)).every(hasPassed),
    'a job ran before what it needs',
  );
}

export function checkEnd(world, pushes) {
  const { records, config } = world;
  const all = records.peekAll(builds).map(({ value }) => value);
  for (const build of all) {
    assert(isFinal(stateOf(build)) && build.finishedAt, `a build never ended: ${JSON.stringify(build)}`);
    checkAttempts(world, build);
    world.seen.add(`${stateOf(build)} build`);
  }

  const delivered = pushes.map(({ delivery }) => records.peek(deliveries, delivery)?.value.buildId);
  assert.deepStrictEqual(
    delivered.toSorted(),
    all.map(({ id }) => id),
    'a delivery was lost or doubled',
  );
  for (const [index, push] of pushes.entries()) {
    if (!all.find(({ id }) => id === delivered[index]).cancelReason?.includes('superseded')) continue;
    world.seen.add('superseded build');
    const { repository, ref } = push.request;
    const hasNewer = pushes
      .slice(index + 1)
      .some(({ request }) => request.repository === repository && request.ref === ref);
    assert(hasNewer && ref !== 'refs/heads/main', 'a build was superseded that must not be');
  }

  const held = [...Object.keys(config.pools), 'seats:unity'].flatMap((pool) => [`slots/${pool}`, `line/${pool}`]);
  for (const name of [unfinished.name, ...held])
    assert.deepStrictEqual(records.peekAll({ name }), [], `${name} leaked`);
  assert(!world.runs.some(({ task }) => task.isRunning), 'a job was left running');
  for (const { id, isActive, outcome } of world.runs) {
    const isShown = records.peek({ name: 'leaks' }, id) !== undefined;
    assert(isShown || !isActive, 'a seat was leaked in silence');
    assert(!isShown || outcome?.state !== 'passed', 'a seat that was returned is shown as leaked');
    if (isShown) world.seen.add('leaked seat');
  }
}

function checkAttempts(world, build) {
  const attempts = world.records.peekAll(attemptsOf(build.id)).map(({ value }) => value);
  for (const [index, job] of build.jobs.entries()) {
    const own = attempts.filter((attempt) => attempt.job === index).sort((a, b) => a.number - b.number);
    assert.strictEqual(own.at(-1)?.number ?? 0, job.attempts);
    if (own.length < job.attempts) world.seen.add('wait for capacity');
    assert(
      own.filter((attempt) => !wasTurnedAway(attempt)).length <= (build.retried ? 6 : 3),
      'a job was retried without bound',
    );
    if (own.length > 1) world.seen.add('second attempt');

    const earlier = own.slice(0, -1).map(({ end }) => end.outcome);
    assert(!earlier.some(({ state }) => state === 'passed'), 'a job that had passed ran again');
    const unprovoked = earlier.filter(({ failure }) => !failure || !isInfrastructureFault(failure));
    assert(unprovoked.length <= (build.retried ? 1 : 0), "a job was retried after a failure of the project's own");

    const lastRun = world.runs.find(({ id }) => id === own.at(-1)?.request.attemptId);
    if (job.state === 'passed') assert.strictEqual(lastRun?.outcome?.state, 'passed', 'a job passed without evidence');
  }
}
