import type { BuildRequest } from '../../../shared/engines/engine.ts';
import type { StepContext } from '../../step-context.ts';
import type { BuiltInEngine } from '../engine.ts';
import { importAssets } from './assets.ts';
import { checkScriptsAndScenes } from './check.ts';
import { compileCSharp } from './csharp.ts';
import { findEditor } from './editor.ts';
import { exportPreset } from './export.ts';
import { openGame } from './game.ts';

export const godot: BuiltInEngine = {
  async build(request: BuildRequest, step: StepContext): Promise<void> {
    const game = await openGame(request, step.workspace);
    const editor = await findEditor(request.version, game, step);
    const { csharpProject } = game;
    if (csharpProject && editor.major > 3)
      await step.phase('compile C#', () => compileCSharp(csharpProject, game, step));
    await step.phase('import', () => importAssets(editor, game, step));
    await step.phase('check scripts', () => checkScriptsAndScenes(editor, game, step));
    await step.phase('export', () => exportPreset(editor, game, request.output, step));
  },
};
