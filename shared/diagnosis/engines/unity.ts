import { type Cause, matching, type Rules, withLines } from '../rules.ts';
import { COMPILER_ERRORS, crash, diskFull, LINKER_ERRORS, lfsPointers, outOfMemory, timedOut } from './any.ts';

// The first pass of a compilation often fails, and Unity then runs another.
const RECOMPILED = ['Tundra requires additional run', 'Tundra build success'];
const LICENSED = ['Activation complete', 'Next license update check is after', 'Begin MonoManager ReloadAssembly'];

// "Access token is unavailable" and most other errors of the licensing client are in every good log.
const licensing: Cause[] = [
  {
    category: 'LICENSE',
    advice:
      'Unity refused the account. Check the e-mail address and the password, and that the account needs no second factor.',
    telling: [
      'Failed to login - please check your username or password',
      'Missing or bad username or password',
      matching('[Licensing::', /Invalid (username or password|credential)/i),
    ],
    isPermanent: true,
  },
  {
    category: 'LICENSE',
    advice: "Every seat of the licence is taken. Return those that ended jobs still hold, in Unity's dashboard.",
    // The licensing client can say this and exit with 0.
    fatal: ['No seat available'],
    telling: ['reached the maximum number of activations', 'Code 20111'],
  },
  {
    category: 'LICENSE',
    advice: 'The .ulf file was made for another machine. Activate with a serial or an account instead.',
    telling: ["Machine bindings don't match"],
    recovery: ['Activation complete', 'ASSIGN_SEAT'],
    isPermanent: true,
  },
  {
    category: 'LICENSE',
    advice: 'The editor has no licence, and trying again will not help. Activate one before it starts.',
    fatal: ['No valid Unity Editor license found', 'License activation strategy could not be determined'],
    // Older editors say this before they activate, too.
    suspect: ['has not been activated with a valid License'],
    recovery: LICENSED,
    exitCodes: [198],
    isPermanent: true,
  },
  {
    category: 'LICENSE',
    advice:
      "The editor could not get its licence from Unity's licensing client or server. Try again in half a minute, and keep the Library.",
    fatal: ["IPC channel to LicensingClient doesn't exist; aborting", 'License activation has failed. Aborting'],
    telling: ['problem communicating with the license server', 'occured while trying to activate license'],
    suspect: [
      'Licensing is not yet initialized',
      'Failed to activate/update license',
      'Failed to activate ULF license',
      'Failed to activate entitlement license',
      'License is not active',
    ],
    recovery: LICENSED,
    exitCodes: [199],
  },
];

const packages: Cause[] = [
  {
    category: 'PACKAGE',
    advice:
      'The Package Manager could not get a package. Check Packages/manifest.json, and that the job can reach and sign in to where it lies.',
    fatal: [withLines('An error occurred while resolving packages', 6)],
    telling: ['Failed to resolve packages', withLines('Project has invalid dependencies', 5)],
  },
  {
    category: 'PACKAGE',
    advice:
      'A package in Library/PackageCache is damaged, or lacks one that it depends on. Delete that folder and build again.',
    telling: [
      'Could not restore immutable package asset',
      matching('error CS', /PackageCache[/\\].*: error CS02(34|46)|error CS(0006|2001).*PackageCache/),
      matching('PackageCache', /\b(EPERM|ENOTEMPTY): /),
    ],
    recovery: RECOMPILED,
  },
];

const compiling: Cause[] = [
  {
    category: 'COMPILE',
    advice:
      'The scripts do not compile. Fix the first error. If they compile in the editor, check for editor-only code in a player, or delete Library/ScriptAssemblies.',
    fatal: [
      'Scripts have compiler errors',
      'because scripts had compiler errors',
      'scripts have compile errors',
      'Scripts had compilation errors',
    ],
    suspect: [
      ...COMPILER_ERRORS,
      matching('error CS', /\berror CS\d{4}/),
      matching('Assembly with name', /already exists/),
      'contains multiple assembly definition files',
      'cyclic dependencies detected between assemblies',
      'Multiple precompiled assemblies with the same name',
      'ILPostProcessor has thrown an exception',
    ],
    recovery: RECOMPILED,
  },
  {
    category: 'COMPILE',
    advice: "One of the player's own compilers failed: IL2CPP, Burst, the linker or a shader's. Fix the first error.",
    telling: [
      withLines('failed with output:', 4, /^Building /),
      'Fatal error in Unity CIL Linker',
      'Error building Player: Shader error',
      matching('did not run properly', /il2cpp|UnityLinker|bcl\.exe/i),
      matching('Burst compiler', /failed running/),
      ...LINKER_ERRORS,
    ],
    suspect: ['Burst error BC'],
    isPermanent: true,
  },
];

const building: Cause[] = [
  {
    category: 'GENERIC',
    advice: 'Gradle could not build the Android project. Its reason is under "What went wrong".',
    telling: ['Gradle build failed', withLines('* What went wrong', 4)],
  },
  {
    category: 'GENERIC',
    advice: 'This editor cannot build for the target. Install its module, or use the image that has it.',
    telling: [
      'because build target was unsupported',
      matching('is not installed', /scripting backend|required module/),
    ],
  },
  {
    category: 'GENERIC',
    advice: 'The build of the player failed. Start from the first error above its result.',
    fatal: [
      matching('Build Finished, Result: ', /Result: (?!Success)/),
      matching('Build completed with a result of', /of '(?!Succeeded)/),
      'Error building Player',
    ],
    telling: ['BuildFailedException: '],
    exitCodes: [101, 102, 103],
    isFinal: true,
  },
  {
    category: 'GENERIC',
    advice: 'A test failed or was inconclusive. The result file says which.',
    fatal: ['One or more tests failed', 'Run succeeded, some tests failed'],
    exitCodes: [2],
    isFinal: true,
  },
  {
    category: 'SKIP',
    advice: 'No test ran. Check the filters and the test platform.',
    fatal: ['No tests were executed'],
    isFinal: true,
  },
];

export const unity: Rules = {
  engine: 'unity',
  banners: [
    'Unity Editor version',
    'COMMAND LINE ARGUMENTS:',
    '[Licensing::Module]',
    '[UnityMemory]',
    'LICENSE SYSTEM [',
  ],
  success: [
    'Build Finished, Result: Success',
    "Build completed with a result of 'Succeeded'",
    matching('Exiting with code 0 (Ok)', /Run completed/),
    matching('Build succeeded!', /^Build succeeded!/),
  ],
  starts: [matching('Building Player', /^(DisplayProgressbar: )?Building Player/), 'BuildPlayer: start building'],
  working: ['BuildPipeline:BuildPlayer', 'BuildPipeline.BuildPlayer'],
  ending: ['Saving results to: '],
  shutdown: ['Exiting batchmode successfully'],
  orders: [
    {
      signs: [matching('-runTests', /(^|\s)-runTests$/)],
      advice: 'Unity left without running a test. It does that when -runTests comes with -quit: leave -quit out.',
    },
    {
      signs: [matching('-build', /(^|\s)-build\w+Player$/), matching('-customBuildPath', /(^|\s)-customBuildPath$/)],
      advice: 'Unity left without building a player, so any output is old. Check that the build method ran.',
    },
  ],
  exits: [matching('with return code', /Application will \w+ with return code (?<code>-?\d+)/)],
  exceptions: [withLines('Exception: ', 12, /^[\w.+]*Exception: /), 'Shader error in'],
  causes: [
    diskFull('IOException: Disk full'),
    {
      category: 'OUT_OF_MEMORY',
      advice: 'This Unity needs 1 GiB of /dev/shm. Give Docker --shm-size=1025M, or a pod an emptyDir in memory there.',
      fatal: ['Insufficient shared memory available'],
    },
    outOfMemory(['Could not allocate memory: System out of memory']),
    {
      category: 'PROJECT_LOCKED',
      advice: 'Another editor has the project open. Close it, or if none is running, delete Temp/UnityLockfile.',
      fatal: [
        'another Unity instance is running with this project open',
        'Multiple Unity instances cannot open the same project',
      ],
    },
    {
      category: 'GENERIC',
      advice: 'There is no Unity project at that path. It must be the folder that holds Assets.',
      fatal: ["Couldn't set project path to"],
    },
    ...licensing,
    lfsPointers('BadImageFormatException: '),
    ...packages,
    ...compiling,
    {
      category: 'BUILD_METHOD',
      advice:
        'Unity cannot call the build method. It must be static, take no arguments, lie in an editor assembly, and be named with its namespace.',
      fatal: [
        matching(
          'executeMethod ',
          /executeMethod (.* could not be found|must have format|.* has \d+ arguments|async .* has return type)/,
        ),
      ],
    },
    timedOut,
    crash('The editor crashed. Try again without Library/Bee, and if it crashes again, without the Library.', [
      'Crash!!!',
      'Caught fatal signal',
      'Receiving unhandled NULL exception',
      'caused an Access Violation',
      matching('while executing native code', /Got an? \w+ while/),
    ]),
    ...building,
    {
      category: 'BUILD_METHOD',
      advice: 'The build method threw an exception.',
      fatal: [matching('executeMethod ', /executeMethod .* threw exception/)],
      followsException: true,
    },
  ],
};
