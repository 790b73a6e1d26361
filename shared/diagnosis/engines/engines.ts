import type { Rules } from '../rules.ts';
import { anyEngine } from './any.ts';
import { godot } from './godot.ts';
import { unity } from './unity.ts';
import { unreal } from './unreal.ts';

/** Of those that fit a log equally well, the first is taken. */
export const ALL_RULES: Rules[] = [anyEngine, unity, unreal, godot];
