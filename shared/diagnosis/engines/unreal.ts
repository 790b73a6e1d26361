import { matching, type Rules } from '../rules.ts';
import { COMPILER_ERRORS, crash, diskFull, LINKER_ERRORS, lfsPointers, outOfMemory, timedOut } from './any.ts';

export const unreal: Rules = {
  engine: 'unreal',
  banners: ['AutomationTool', 'UnrealBuildTool', 'LogInit: '],
  // Gradle's line of the same words goes on with a time.
  success: [matching('BUILD SUCCESSFUL', /BUILD SUCCESSFUL$/)],
  ending: [],
  shutdown: ['LogExit: Exiting', 'Result: Succeeded'],
  orders: [],
  exits: [matching('exiting with ExitCode=', /ExitCode=(?<code>-?\d+)/)],
  exceptions: [matching(': Error: ', /\bLog\w+: Error: \S/), matching('ERROR: ', /^ERROR: /)],
  causes: [
    diskFull(),
    outOfMemory(['Ran out of memory allocating']),
    {
      category: 'PROJECT_LOCKED',
      advice: 'Another build is using this engine, whatever the exit code is named. Wait for it, or pass -WaitMutex.',
      fatal: ['A conflicting instance of'],
    },
    lfsPointers(),
    {
      category: 'PACKAGE',
      advice: 'A plug-in or a module is missing. Install it for this engine, or take it out of the .uproject file.',
      telling: ['Unable to find plugin', 'failed to load because module', 'Could not find definition for module'],
    },
    {
      category: 'GENERIC',
      advice: "This machine lacks the platform's SDK, or has a version that the engine does not take.",
      telling: ['is not a valid platform to build', 'Unable to find valid SDK'],
    },
    {
      category: 'COMPILE',
      advice: 'The code does not compile or link. Fix the first error.',
      fatal: ['UnrealHeaderTool failed', matching('Result: Failed', /CompilationError/)],
      telling: [...COMPILER_ERRORS, ...LINKER_ERRORS, matching(': Error: ', /\.h\(\d+\) *: Error: /)],
    },
    timedOut,
    crash('The engine crashed, or an assertion failed.', [
      '=== Critical error: ===',
      'appError called',
      'Unhandled Exception: EXCEPTION_',
      'Unhandled Exception: SIG',
    ]),
    {
      category: 'LFS',
      advice: 'An asset is not one. Most often it is a Git LFS pointer: run "git lfs pull".',
      telling: [
        'contains unrecognizable data',
        'has malformed tag',
        matching('The summary for the package', /is invalid/),
      ],
    },
    {
      category: 'GENERIC',
      advice: 'Cooking failed. Fix the first error: any at all fails a cook.',
      fatal: ['Cook failed', matching('Failure - ', /Failure - \d+ error\(s\)/)],
      exitCodes: [25],
    },
    {
      category: 'GENERIC',
      advice: 'The build failed. Start from the first error.',
      fatal: [
        matching('BUILD FAILED', /BUILD FAILED$/),
        'Result: Failed',
        matching('exiting with ExitCode=', /ExitCode=(?!0\b)/),
      ],
      isFinal: true,
    },
  ],
};
