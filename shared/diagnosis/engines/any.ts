import { type Cause, matching, type Rules, type Sign } from '../rules.ts';

// What the system and the usual tools print under every engine. An engine adds lines of its own.

export const diskFull = (...own: Sign[]): Cause => ({
  category: 'DISK_FULL',
  advice: 'The disk is full. Raise the job\'s "disk", or free some space on its host.',
  telling: ['o space left on device', 'not enough space on the disk', 'Disk quota exceeded', 'ENOSPC', ...own],
});

export const outOfMemory = (fatal: Sign[] = []): Cause => ({
  category: 'OUT_OF_MEMORY',
  advice: 'The engine or one of its tools ran out of memory, or was killed as if it had. Raise the job\'s "memory".',
  fatal,
  telling: [
    'LLVM ERROR: out of memory',
    'java.lang.OutOfMemoryError',
    'OutOfMemoryException: ',
    'JavaScript heap out of memory',
    'std::bad_alloc',
    'Cannot allocate memory',
    'Could not reserve enough space for',
    'The paging file is too small',
    'compiler is out of heap space',
    'internal heap limit reached',
    'Failed to create virtual memory for PCH',
    'Out of memory: Killed process',
    'Gradle build daemon disappeared unexpectedly',
    'received SIGKILL',
    'Killed signal terminated program',
    'unable to execute command: Killed',
    matching('exit status -9', /exit status -9\b/),
    matching('Killed', /^Killed$|: line \d+: +\d+ Killed\b/),
  ],
  suspect: [matching('code 137', /exit(ed with)? code 137\b/i)],
  exitCodes: [137],
});

export const lfsPointers = (...own: Sign[]): Cause => ({
  category: 'LFS',
  advice:
    'A file seems to be a Git LFS pointer in place of its contents. Run "git lfs pull", and check the LFS quota and credentials.',
  telling: ['version https://git-lfs', 'smudge filter lfs failed', 'is over its data quota', 'exceeded its LFS budget'],
  suspect: [matching('LNK1107', /cannot read at 0x[78]\w\b/), 'invalid ELF header', ...own],
});

export const timedOut: Cause = {
  category: 'TIMEOUT',
  advice:
    'The run was stopped from outside, as at a time limit. Its last lines show where it stood. Raise "timeout" if it was still at work.',
  telling: [
    'has exceeded the maximum execution time',
    'Too long with no output',
    'execution took longer than',
    'Timeout has been exceeded',
    'ran past its timeout of',
    matching('timed out after', /^(Error: )?(The action|Build) .*timed out after/),
  ],
  exitCodes: [124, 143],
};

/** Windows gives a crash's status as its exit code. */
const [ACCESS_VIOLATION, STACK_OVERFLOW, HEAP_CORRUPTION, FAIL_FAST] = [0xc0000005, 0xc00000fd, 0xc0000374, 0xc0000409];

export const crash = (advice: string, fatal: Sign[] = []): Cause => ({
  category: 'CRASH',
  advice,
  fatal,
  suspect: ['Segmentation fault', '(core dumped)'],
  exitCodes: [132, 133, 134, 135, 136, 139, ACCESS_VIOLATION, STACK_OVERFLOW, HEAP_CORRUPTION, FAIL_FAST],
});

/** As C#, MSVC and clang write them. */
export const COMPILER_ERRORS = [
  matching(': error', /\.\w+(\(\d+(,\d+)*\) ?|:\d+:\d+): error\b/),
  matching(': fatal error', /\.\w+(\(\d+(,\d+)*\) ?|:\d+:\d+): fatal error\b/),
];
export const LINKER_ERRORS = ['linker command failed', matching('error LNK', /error LNK\d{4}/)];

export const anyEngine: Rules = {
  engine: null,
  banners: [],
  success: [],
  ending: [],
  shutdown: [],
  orders: [],
  exits: [],
  exceptions: [],
  causes: [diskFull(), outOfMemory(), lfsPointers(), timedOut, crash('The program crashed.')],
};
