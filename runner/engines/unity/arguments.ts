import { join } from 'node:path';
import type { FullRequest } from '../engine.ts';
import type { Signing } from './android.ts';
import { BUILD_METHOD } from './scripts.ts';
import type { GameVersion } from './versioning.ts';

interface Facts {
  buildFolder: string;
  version: GameVersion;
  signing: Signing;
}

/** Those of GameCI, where a script may count on every flag being there for every target, with '' for what is not set. */
export function argumentsFor({ target, options }: FullRequest, { buildFolder, version, signing }: Facts): string[] {
  const { name = target, profile = '', method = BUILD_METHOD, manualExit, android = {} } = options;
  const { exportType = 'androidPackage', symbolType = profile && !options.method ? '' : 'none', targetSdk } = android;
  const ofAndroid = { androidPackage: '.apk', androidAppBundle: '.aab', androidStudioProject: '' }[exportType];
  const extension = target === 'Android' ? ofAndroid : target.startsWith('StandaloneWindows') ? '.exe' : '';
  const values = {
    customBuildName: name,
    ...(profile ? { activeBuildProfile: profile } : { buildTarget: target }),
    customBuildTarget: target,
    customBuildPath: join(buildFolder, name + extension),
    customBuildProfile: profile,
    executeMethod: method,
    buildVersion: version.name,
    androidVersionCode: String(version.androidCode),
    androidKeystoreName: signing.keystore,
    androidKeystorePass: signing.keystorePass,
    androidKeyaliasName: signing.alias,
    androidKeyaliasPass: signing.aliasPass,
    androidTargetSdkVersion: targetSdk ? `AndroidApiLevel${targetSdk.slice(-2)}` : '',
    androidExportType: exportType,
    androidSymbolType: symbolType,
  };
  const flags = Object.entries(values).flatMap(([flag, value]) => [`-${flag}`, value]);
  return [...(manualExit ? [] : ['-quit']), ...flags];
}
