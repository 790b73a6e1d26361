import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { licenceIn } from '../../../shared/engines/unity/credentials.ts';
import type { BuiltInEngine, FullRequest } from '../engine.ts';
import type { EngineStep } from '../engine-step.ts';
import { finding } from '../verdict.ts';
import { useAccelerator } from './accelerator.ts';
import { prepareAndroid, withProfilesExportType } from './android.ts';
import { argumentsFor } from './arguments.ts';
import { installBuildScript } from './build-script.ts';
import { findEditor } from './editor.ts';
import { withLicence } from './licence/licence.ts';
import { packageVariables } from './packages.ts';
import { buildFolderFor, buildPlayer } from './player.ts';
import { preflight } from './preflight.ts';
import { versionOf } from './versioning.ts';

export const unity: BuiltInEngine = {
  async build(request: FullRequest, step: EngineStep): Promise<void> {
    const root = join(step.workspace, request.folder);
    if (!existsSync(join(root, 'Assets')))
      throw finding(
        'GENERIC',
        `There is no Assets folder in "${request.folder}".`,
        'Set "project" to the folder that holds it.',
      );
    const editor = await findEditor(request.version, step);
    const buildFolder = await buildFolderFor(request, step);
    const { isWarm } = await step.phase('preflight', () => preflight(root, request, step));
    const version = await step.phase('version', () => versionOf(root, request, step));
    const env = await packageVariables(root, request, step);

    await using android = await prepareAndroid(root, request, editor, step);
    await using _script = request.options.method ? undefined : await installBuildScript(root);
    await using accelerator = await useAccelerator(request, step);
    const args = argumentsFor(await withProfilesExportType(root, request), {
      buildFolder,
      version,
      signing: android.signing,
      further: accelerator.args,
    });
    await withLicence(licenceIn(step.env), editor, step, () =>
      step.phase('build', () => buildPlayer(request, { editor, root, buildFolder, args, env, isWarm }, step)),
    );
  },
};
