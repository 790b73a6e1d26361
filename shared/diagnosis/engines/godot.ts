import { matching, type Rules, withLines } from '../rules.ts';
import { COMPILER_ERRORS, crash, diskFull, lfsPointers, outOfMemory, timedOut } from './any.ts';

const BANNER = 'Godot Engine v';

/** Godot prints no line that proves an export good, and exits with 0 after many errors. */
export const godot: Rules = {
  engine: 'godot',
  banners: [BANNER],
  success: [],
  ending: [],
  shutdown: ['savepack: end'],
  orders: [],
  exits: [],
  exceptions: [withLines('SCRIPT ERROR: ', 1)],
  causes: [
    diskFull(),
    outOfMemory(),
    lfsPointers(),
    {
      category: 'COMPILE',
      advice:
        'A script does not compile. Fix the first error. If it is sound in the editor, import the project before the export.',
      fatal: [withLines('SCRIPT ERROR: ', 1, /(Parse|Compile) Error: /), 'Failed to build project'],
      suspect: COMPILER_ERRORS,
      // A first import meets scripts before what they use, so only the last editor in a log counts.
      restart: [BANNER],
    },
    timedOut,
    crash('The editor crashed. Try again without its imported files.', ['Program crashed with signal']),
    {
      category: 'GENERIC',
      advice: "The export template is missing. Install those of the editor's exact version.",
      fatal: ['No export template found', 'export template appears to be missing'],
    },
    {
      category: 'GENERIC',
      advice: 'The export failed. Check the preset in export_presets.cfg.',
      fatal: [
        withLines('Cannot export project with preset', 3),
        matching('Project export ', /Project export .*failed/),
        'Invalid export preset name',
        "doesn't have an `export_presets.cfg`",
      ],
    },
  ],
};
