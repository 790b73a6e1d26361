import type { EngineName } from '../../shared/engines/kinds.ts';
import type { BuiltInEngine } from './engine.ts';
import { godot } from './godot/engine.ts';
import { module } from './module/engine.ts';
import { unity } from './unity/engine.ts';
import { unreal } from './unreal/engine.ts';

export const engines: Record<EngineName, BuiltInEngine> = { godot, unity, unreal, module };
