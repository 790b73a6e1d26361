import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { JobFailure } from '../../job-failure.ts';
import { locate } from '../../processes/locate.ts';
import type { FullRequest } from '../engine.ts';
import type { EngineStep } from '../engine-step.ts';
import type { Editor } from './editor.ts';

export type Signing = Record<'keystore' | 'keystorePass' | 'alias' | 'aliasPass', string>;

/** Disposing of it removes a keystore that came from a secret. */
export async function prepareAndroid(
  root: string,
  { target, options: { android = {} } }: FullRequest,
  editor: Editor,
  step: EngineStep,
): Promise<{ signing: Signing } & AsyncDisposable> {
  const value = (name: string): string => (target === 'Android' && step.env[`ANDROID_${name}`]) || '';
  if (target === 'Android') await installPlatform(root, android.targetSdk, editor, step);

  const encoded = value('KEYSTORE_BASE64');
  if (!/^[\w\s+/=-]*$/.test(encoded))
    throw new JobFailure({ layer: 'config', message: 'ANDROID_KEYSTORE_BASE64 is not base64.' });
  const file = android.keystore ? join(root, android.keystore) : join(step.scratch, 'android.keystore');
  if (encoded) {
    await mkdir(dirname(file), { recursive: true });
    await rm(file, { force: true });
    await writeFile(file, Buffer.from(encoded, 'base64'), { mode: 0o600 });
  }
  const isSigned = value('KEYSTORE_PASS') !== '' && existsSync(file);
  if (target === 'Android' && android.keystore && !isSigned)
    step.warn(
      `The job lacks ${android.keystore} or ANDROID_KEYSTORE_PASS, so the game is signed as the project's own settings say.`,
    );
  return {
    signing: {
      keystore: isSigned ? (android.keystore ?? file) : '',
      keystorePass: value('KEYSTORE_PASS'),
      alias: value('KEYALIAS_NAME'),
      aliasPass: value('KEYALIAS_PASS'),
    },
    [Symbol.asyncDispose]: async () => (encoded ? rm(file, { force: true }) : undefined),
  };
}

/** A profile's own choice stands unless the step has one, and decides the file's extension. */
export async function withProfilesExportType(root: string, request: FullRequest): Promise<FullRequest> {
  const { options } = request;
  const profile = options.profile ? await readFile(join(root, options.profile), 'latin1') : '';
  const ofBundle = profile.includes('m_BuildAppBundle: 1') ? 'androidAppBundle' : undefined;
  const exportType = profile.includes('m_ExportAsGoogleAndroidProject: 1') ? 'androidStudioProject' : ofBundle;
  return { ...request, options: { ...options, android: { exportType, ...options.android } } };
}

/** In batch mode Unity will not fetch a platform that its SDK lacks. */
async function installPlatform(
  root: string,
  targetSdk: string | undefined,
  editor: Editor,
  step: EngineStep,
): Promise<void> {
  const settings = await readFile(join(root, 'ProjectSettings/ProjectSettings.asset'), 'latin1').catch(() => '');
  const level = targetSdk?.slice(-2) ?? /AndroidTargetSdkVersion: ([1-9]\d)/.exec(settings)?.[1];
  const sdk = join(editor.folder, editor.layout.androidSdk);
  if (!level || existsSync(join(sdk, `platforms/android-${level}`))) return;
  const releases = await readdir(join(sdk, 'cmdline-tools')).catch(() => []);
  const [manager] = [...releases.map((name) => `cmdline-tools/${name}`), 'tools'].flatMap((tools) =>
    locate(join(sdk, tools, 'bin/sdkmanager'), step),
  );
  if (!manager) return;
  const { code } = await step.exec(manager, [`platforms;android-${level}`], {
    env: { JAVA_HOME: join(sdk, '../OpenJDK') },
  });
  if (code !== 0)
    step.warn(
      `Android's platform ${level} could not be installed. That needs the network, and the right to write to ${sdk}.`,
    );
}
