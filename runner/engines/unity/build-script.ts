import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import addressables from '../../../engines/unity/AddressableContent.cs';
import android from '../../../engines/unity/AndroidSettings.cs';
import builder from '../../../engines/unity/Builder.cs';
import commandLine from '../../../engines/unity/CommandLine.cs';
import assembly from '../../../engines/unity/Kiln.Build.asmdef';
import { sha256 } from '../../../shared/api/credentials.ts';
import { removeTree } from '../../../shared/storage/files.ts';

export const BUILD_METHOD = 'Kiln.Build.Builder.Build';

const FOLDER = 'Assets/Kiln.Build';
const FILES = {
  'AddressableContent.cs': addressables,
  'AndroidSettings.cs': android,
  'Builder.cs': builder,
  'CommandLine.cs': commandLine,
  'Kiln.Build.asmdef': assembly,
};

/** As an assembly of its own, with the same ids each time, so that none of the game's code is compiled again for it. */
export async function installBuildScript(root: string): Promise<AsyncDisposable> {
  const writeMeta = (path: string, more = ''): Promise<void> =>
    writeFile(join(root, `${path}.meta`), `fileFormatVersion: 2\nguid: ${sha256(path).slice(0, 32)}\n${more}`);
  await mkdir(join(root, FOLDER), { recursive: true });
  await writeMeta(FOLDER, 'folderAsset: yes\n');
  for (const [name, source] of Object.entries(FILES)) {
    await writeFile(join(root, FOLDER, name), source);
    await writeMeta(`${FOLDER}/${name}`);
  }
  return {
    async [Symbol.asyncDispose](): Promise<void> {
      for (const path of [FOLDER, `${FOLDER}.meta`]) await removeTree(join(root, path));
    },
  };
}
