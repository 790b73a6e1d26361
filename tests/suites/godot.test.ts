import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { repository, temporaryFolder } from '../harness/sandbox.ts';
import { describeWith } from '../harness/tools.ts';
import { buildStep } from '../harness/workshop.ts';
import { writeProgram } from '../unity/studio.ts';

const pipeline = (step = {}, job = {}) =>
  JSON.stringify({ project: 'game', jobs: { tests: { ...job, steps: [{ test: step }] } } });

describeWith(['godot3-server'], 'apt-get install godot3-server')('GUT, in Godot 3', () => {
  const script = (body) => `extends Reference\n\nfunc test_it():\n\t${body}\n`;
  const game = (files, step) =>
    repository({
      'kiln.yml': pipeline(step),
      'game/project.godot': 'config_version=4\n',
      'game/.gutconfig.json': JSON.stringify({ dirs: ['res://test/'], log_level: 2 }),
      'game/addons/gut/gut_cmdln.gd': readFileSync(join(import.meta.dirname, 'gut_cmdln.gd')),
      'game/test/test_good.gd': script('return ""'),
      'game/drafts/test_idea.gd': script('return "not in the settings"'),
      ...files,
    });

  test("runs the scripts of the project's settings, and again only those that failed", async () => {
    const flaky = script('return "first" if Directory.new().make_dir("res://tried") == OK else ""');
    const files = {
      'game/test/test_flaky.gd': flaky,
      'game/test/test_bad.gd': script('return "[1] expected to equal [2]\\n  at line 4"'),
    };
    const { failure, report, log, output } = await buildStep(game(files, { retries: 1 }));
    expect([failure, log]).toMatchObject([
      { layer: 'test', file: 'game/test/test_bad.gd', line: 4 },
      expect.stringContaining('Log level 2'),
    ]);
    expect(report).toMatchObject({
      summary: { total: 3, failed: 1 },
      flaky: [{ fullName: 'test/test_flaky.gd.test_it' }],
    });
    expect(readFileSync(join(output, 'test-results/godot/2-GUT.xml'), 'utf8')).not.toContain('test_good');
  });

  test('sees a test that crashed, one that is inherited, a skipped script, and a message that GUT did not escape', async () => {
    const { report } = await buildStep(
      game({
        'game/test/test_crash.gd': script('return [null][0].jump()'),
        'game/test/test_heir.gd': 'extends "test_good.gd"\n',
        'game/test/test_raw.gd': script('return "[<null>] & [1]\\n  at line -1"'),
        'game/test/test_skips.gd': `${script('return "ran"')}func should_skip_script():\n\treturn true\n`,
      }),
    );
    expect(report).toMatchObject({
      summary: { passed: 2, failed: 2, skipped: 1 },
      failures: [
        { fullName: 'test/test_crash.gd.test_it', file: 'game/test/test_crash.gd', line: 4 },
        { message: expect.stringContaining('[<null>] & [1]'), file: 'game/test/test_raw.gd', line: 3 },
      ],
    });
  });

  test('fails on a script of tests that does not parse, which GUT passes over', async () => {
    const { failure } = await buildStep(game({ 'game/test/test_typo.gd': script('return (') }));
    expect(failure).toMatchObject({ layer: 'engine', file: 'game/test/test_typo.gd' });
  });
});

/** A Godot 4 with gdUnit4, as far as its command line goes. `$LEAVE` is run last. */
const GDUNIT = `[ "$1" = --version ] && exec echo 4.4.stable
[ "$4" = --import ] && exit
case "$*" in *"-s res://addons/gdUnit4/bin/GdUnitCmdTool.gd --ignoreHeadlessMode -c -rd res://"*) ;; *) exit 103 ;; esac
while [ $# -gt 0 ]; do
  [ "$1" = -rd ] && folder=\${2#res://}/report_1
  [ "$1" = -a ] && cases="$cases<testcase name='test_it' classname='$(basename "$2" .gd)'/>"
  shift
done
mkdir -p "$folder" && echo "<testsuites><testsuite>$cases</testsuite></testsuites>" > "$folder/results.xml"
eval "$LEAVE"`;

function withGdUnit({ job, files, ...options } = {}) {
  const GODOT = join(temporaryFolder(), 'godot');
  writeProgram(GODOT, GDUNIT);
  const suite = 'extends GdUnitTestSuite\nfunc test_it(): pass';
  const project = {
    'project.godot': 'config_version=5',
    'addons/gdUnit4/bin/GdUnitCmdTool.gd': '',
    'addons/gdUnit4/test/own.gd': suite,
    'test/a_test.gd': suite,
    'test/base.gd': 'class_name StringUtils\nextends GdUnitTestSuite',
    'test/b_test.gd': suite.replace('GdUnitTestSuite', 'StringUtils'),
    ...files,
  };
  const present = Object.entries(project).flatMap(([path, text]) =>
    text === undefined ? [] : [[`game/${path}`, text]],
  );
  return buildStep(repository({ 'kiln.yml': pipeline({}, job), ...Object.fromEntries(present) }), {
    ...options,
    env: { GODOT, ...options.env },
  });
}

test("gdUnit runs the game's suites and not its own, whole or as a shard, and nodes left behind fail nothing", async () => {
  expect(await withGdUnit({ env: { LEAVE: 'exit 101' } })).toMatchObject({
    failure: undefined,
    report: { summary: { passed: 2 } },
  });
  const { output } = await withGdUnit({ job: { shards: 2 }, jobNumber: 1 });
  expect(readFileSync(join(output, 'test-results/junit.xml'), 'utf8').match(/classname="\w+"/g)).toEqual([
    'classname="b_test"',
  ]);
});

test.each([
  ['an exit code that no test explains', { env: { LEAVE: 'exit 100' } }, 'no test explains that'],
  ['no results', { env: { LEAVE: 'rm "$folder"/*' } }, 'wrote no results'],
  [
    'a script that did not run',
    { env: { LEAVE: 'sed -i.old s/b_test/a_test/ "$folder/results.xml"' } },
    'b_test.gd: gdUnit ran no test of this script',
  ],
  [
    'no framework',
    { files: { 'addons/gdUnit4/bin/GdUnitCmdTool.gd': undefined } },
    'neither addons/gut nor addons/gdUnit4',
  ],
  ['no script of tests', { files: { 'test/a_test.gd': undefined, 'test/b_test.gd': undefined } }, 'No test ran'],
])('a step fails on %s', async (_, options, message) => {
  expect((await withGdUnit(options)).failure.message).toContain(message);
});
