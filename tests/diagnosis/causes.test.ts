import { describe, expect, test } from 'vitest';
import { diagnose } from '../../shared/index.ts';
import { BUILT, GODOT, godot, LEFT, NOT_BUILT, TYPO, unity, unreal } from './logs.ts';

const NO_COMPILE = 'Scripts have compiler errors.';
const SIGNAL = 'Caught fatal signal - signo:11 code:1 errno:0';
const THREW = 'executeMethod method Studio.Build.Run threw exception.';
const EXCEPTION = [
  'NullReferenceException: Object reference not set',
  '  at Studio.Build.Run () [0x1] in /w/Assets/Editor/Build.cs:31 ',
  '',
];

const expectCategory = async (_, log, exitCode, category) => {
  const diagnosis = await diagnose(log, { exitCode });
  expect(diagnosis.category).toBe(category);
  if (category) expect(diagnosis.advice).toMatch(/\w.*\.$/);
  for (const { line, text } of diagnosis.evidence) expect(log.split('\n')[line - 1]).toContain(text);
};

describe('Unity', () => {
  test.each([
    ['alarming lines in a good run', unity("Shader error in 'Sky': x", ...EXCEPTION, 'Errors: 4', BUILT), 0, null],
    ["a method of the user's that prints no result", unity('-executeMethod', LEFT), 0, null],
    [
      'compiler errors that a second pass overcame',
      unity(TYPO, '*** Tundra requires additional run', '*** Tundra build success', LEFT),
      0,
      null,
    ],
    ['a test that logs a fatal line on purpose', unity('-runTests', NO_COMPILE, 'Saving results to: a.xml'), 0, null],
    [
      'a try without a licence, and then a good one',
      unity('No valid Unity Editor license found.', 'Application will terminate with return code 198', BUILT, LEFT),
      undefined,
      null,
    ],
    ['a failed build that exits with 0', unity(NOT_BUILT, LEFT), 0, 'GENERIC'],
    ['a failed build before a good one', unity(NOT_BUILT, BUILT, LEFT), 0, 'GENERIC'],
    ['a good build, and then a method that gives up', unity(BUILT), 1, 'GENERIC'],
    ['a wrapper that loses the exit code', unity('An error occurred while resolving packages:'), 0, 'PACKAGE'],
    ['tests that -quit cut off', unity('-runTests', '-quit', LEFT), 0, 'SKIP'],
    [
      'a filter that matches no test',
      unity('Saving results to: a.xml', 'Exiting with code 0 (Ok). No tests were executed.'),
      0,
      'SKIP',
    ],
    ['a build method that never ran', unity('-customBuildPath', LEFT), 0, 'SKIP'],
    ['an editor that only printed its version', '2022.3.62f3\n', 0, 'SKIP'],
    ['an empty log', '\n', 0, 'SKIP'],
    ['a test that failed', unity('-runTests', 'Saving results to: a.xml'), 2, 'GENERIC'],
    ['a log that just stops', unity('Importing'), undefined, 'GENERIC'],
    ['-1 with only the usual licensing errors', unity(), -1, 'EXIT_NEG1'],
    ['-1 as Linux gives it', unity(), 255, 'EXIT_NEG1'],
    ['-1 before the licence was there', unity('Licensing is not yet initialized.'), 255, 'LICENSE'],
    ['no licence', unity('No valid Unity Editor license found. Please activate your license.'), 1, 'LICENSE'],
    ['no seat, with exit code 0', unity('No seat available.'), 0, 'LICENSE'],
    [
      'a licensing client that gives way to the old kind',
      unity("IPC channel to LicensingClient doesn't exist; falling back"),
      1,
      'GENERIC',
    ],
    ['a crash', unity(SIGNAL), 139, 'CRASH'],
    [
      'a tool that crashed after the build, and failed the method',
      unity(BUILT, 'Segmentation fault (core dumped)'),
      1,
      'CRASH',
    ],
    [
      'a crash in a second build',
      unity(BUILT, SIGNAL, '  at UnityEditor.BuildPipeline:BuildPlayerInternal <0x1>'),
      139,
      'CRASH',
    ],
    ['a crash after a second build has begun', unity(BUILT, 'DisplayProgressbar: Building Player'), 139, 'CRASH'],
    ['an activation that failed', unity('[Licensing::Module] Error: Failed to activate ULF license'), 1, 'LICENSE'],
    [
      'a failed build that had got its licence',
      unity('Failed to activate ULF license', 'Begin MonoManager ReloadAssembly', NOT_BUILT),
      1,
      'GENERIC',
    ],
    [
      'an old editor that is not activated',
      unity('BatchMode: Unity has not been activated with a valid License.'),
      1,
      'LICENSE',
    ],
    ['a crash after errors that were overcome', unity(TYPO, 'Tundra build success', 'Crash!!!'), 255, 'CRASH'],
    ["a crash known only by Windows's status", unity(), -1073741819, 'CRASH'],
    ['a crash before the result of tests is known', unity('Saving results to: a.xml', SIGNAL), 139, 'CRASH'],
    ['an abort that compiler errors led to', unity(TYPO, NO_COMPILE, SIGNAL), 134, 'COMPILE'],
    [
      'a locked project that looks like a crash',
      unity('Fatal Error! It looks like another Unity instance is running with this project open.', 'Crash!!!'),
      1,
      'PROJECT_LOCKED',
    ],
    [
      'a missing method that compiler errors explain',
      unity(TYPO, NO_COMPILE, "executeMethod class 'Build' could not be found."),
      1,
      'COMPILE',
    ],
    [
      "errors in the player's scripts alone",
      unity(TYPO, 'Error building Player because scripts had compiler errors', 'Tundra build success', NOT_BUILT),
      101,
      'COMPILE',
    ],
    ['a missing method', unity("executeMethod class 'Build' could not be found."), 1, 'BUILD_METHOD'],
    ['a method that threw', unity(...EXCEPTION, THREW), 1, 'BUILD_METHOD'],
    [
      'a package with missing parts',
      unity('Library/PackageCache/com.a@1/A.cs(1,1): error CS0246: The type', NO_COMPILE),
      1,
      'PACKAGE',
    ],
    ['a kill for memory, whatever the log claims', unity('Available memory: 64000 MB'), 137, 'OUT_OF_MEMORY'],
    [
      'a linker that was killed',
      unity('Building x.js failed with output:', "emcc: error: 'wasm-ld' failed (received SIGKILL (-9))", NOT_BUILT),
      101,
      'OUT_OF_MEMORY',
    ],
    [
      "Java's arguments",
      unity('-XX:+HeapDumpOnOutOfMemoryError', 'CommandInvokationFailure: Gradle build failed.', NOT_BUILT),
      1,
      'GENERIC',
    ],
    [
      'too little shared memory',
      unity('Insufficient shared memory available - if using Docker', SIGNAL),
      134,
      'OUT_OF_MEMORY',
    ],
    [
      'a full disk behind a compiler error',
      unity('CSC : error CS0016: No space left on device', NO_COMPILE),
      1,
      'DISK_FULL',
    ],
    ['a time limit', unity('Importing'), 124, 'TIMEOUT'],
    [
      'a pointer in place of a library',
      unity("Assets/A.dll: 'version https://git-lfs.github.com/spec/v1'", NO_COMPILE),
      1,
      'LFS',
    ],
  ])('%s', expectCategory);

  test('an old editor that says it is not activated, and then activates, has run well', async () => {
    const log = unity(
      'Unity has not been activated with a valid License. Could be a new activation or renewal...',
      LEFT,
    );
    expect((await diagnose(log, { exitCode: 0 })).category).toBeNull();
  });

  test('a crash after a finished build is reported apart', async () => {
    expect(await diagnose(unity(BUILT, SIGNAL), { exitCode: 139 })).toMatchObject({
      category: null,
      crashedAfterwards: true,
      evidence: [{ text: BUILT }, { text: SIGNAL }],
    });
  });

  test.each([
    [
      'the last pass',
      unity('Assets/Old.cs(1,1): error CS0246: x', 'Tundra requires additional run', TYPO, TYPO, NO_COMPILE),
      1,
      'Assets/Héros/Player.cs',
      12,
    ],
    [
      'a Windows path',
      unity('Assets\\My Game\\A.cs(3,4): error CS1002: ; expected', NO_COMPILE),
      1,
      'Assets/My Game/A.cs',
      3,
    ],
    [
      'the exception above a method that threw',
      unity('IOException: earlier', '', ...EXCEPTION, THREW),
      1,
      'Assets/Editor/Build.cs',
      31,
    ],
    ['an unknown result, and not the noise after it', unity(...EXCEPTION), 103, 'Assets/Editor/Build.cs', 31],
  ])('the first error of %s has its file and line', async (_, log, exitCode, file, line) => {
    expect((await diagnose(log, { exitCode })).firstError).toMatchObject({ file, line });
  });

  test('the lines that name a package are evidence', async () => {
    const lines = [
      'An error occurred while resolving packages:',
      '  Project has invalid dependencies:',
      '    com.a: Package [com.a@9] cannot be found',
    ];
    const { evidence } = await diagnose(unity(...lines, '', 'Unrelated'), { exitCode: 1 });
    expect(evidence).toEqual(lines.map((text, index) => ({ line: 5 + index, text: text.trim() })));
  });
});

describe('Unreal', () => {
  const FAILED = ['AutomationTool exiting with ExitCode=6 (6)', 'BUILD FAILED'];
  test.each([
    [
      'a good run with errors in it',
      unreal('LogPython: Error: x', 'BUILD SUCCESSFUL', 'AutomationTool exiting with ExitCode=0 (Success)'),
      undefined,
      null,
    ],
    ["Gradle's success, and no more", unreal('BUILD SUCCESSFUL in 1m'), undefined, 'GENERIC'],
    ['a failure that a wrapper hides', unreal(...FAILED), 0, 'GENERIC'],
    ['MSVC', unreal('C:\\g\\Source\\A.cpp(587): error C2039: no member', ...FAILED), 6, 'COMPILE'],
    [
      'clang',
      unreal('/g/Source/A.cpp:5:1: error: unknown type', 'Result: Failed (OtherCompilationError)', ...FAILED),
      6,
      'COMPILE',
    ],
    [
      'a compiler out of memory',
      unreal('c1xx: error C3859: Failed to create virtual memory for PCH', ...FAILED),
      6,
      'OUT_OF_MEMORY',
    ],
    [
      'another build, which is called a missing SDK',
      unreal(
        'A conflicting instance of UnrealBuildTool is already running.',
        'AutomationTool exiting with ExitCode=10 (Error_SDKNotFound)',
      ),
      10,
      'PROJECT_LOCKED',
    ],
    [
      'a missing SDK',
      unreal('Platform Win64 is not a valid platform to build.', 'Result: Failed (OtherCompilationError)'),
      6,
      'GENERIC',
    ],
    [
      'a crash while cooking',
      unreal('LogWindows: Error: === Critical error: ===', 'ERROR: Cook failed.', ...FAILED),
      25,
      'CRASH',
    ],
    [
      'an asset that is a pointer',
      unreal('LogLinker: Error: A.uasset contains unrecognizable data', 'ERROR: Cook failed.'),
      25,
      'LFS',
    ],
    ['a missing plug-in', unreal("Unable to find plugin 'Fmod' (referenced via G.uproject).", ...FAILED), 6, 'PACKAGE'],
  ])('%s', expectCategory);
});

describe('Godot', () => {
  const BROKEN = ['SCRIPT ERROR: Parse Error: Expected ")".', '   at: GDScript::reload (res://lib/enemy.gd:3)'];
  test.each([
    ['a good export', godot('savepack: end'), 0, null],
    ['script errors of a first import', godot(...BROKEN, GODOT, 'savepack: end'), 0, null],
    ['script errors in an export that exits with 0', godot(...BROKEN, 'savepack: end'), 0, 'COMPILE'],
    [
      'no template',
      godot(
        'ERROR: Cannot export project with preset "Web" due to configuration errors:',
        'No export template found at the expected path:',
      ),
      0,
      'GENERIC',
    ],
    ['a crash', godot('handle_crash: Program crashed with signal 11'), 134, 'CRASH'],
  ])('%s', expectCategory);

  test('a script error has its file and line', async () => {
    expect(await diagnose(godot(...BROKEN))).toMatchObject({
      engine: 'godot',
      firstError: { file: 'lib/enemy.gd', line: 3 },
    });
  });
});

test.each([
  [`${TYPO}\n${NO_COMPILE}`, 'unity', 'COMPILE'],
  ['tar: No space left on device', null, 'DISK_FULL'],
  [unity('BUILD FAILED'), 'unity', 'GENERIC'],
])('the engine of %j is %s', async (log, engine, category) => {
  expect(await diagnose(log, { exitCode: 1 })).toMatchObject({ engine, category });
});
