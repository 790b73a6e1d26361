import { randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Account } from '../../../../shared/engines/unity/credentials.ts';
import type { EngineStep } from '../../engine-step.ts';
import { type Launch, runDiagnosed } from '../../verdict.ts';
import type { Editor } from '../editor.ts';
import { refusalIn, returnsSeat, type Seat } from './seat.ts';

const ID_OF_EVERY_IMAGE = '576562626572264761624c65526f7578';
const NOT_THE_LICENCE = 'The editor failed while it activated, for no cause in the licence that Kiln knows.';

/** Without a serial, the editor asks for the account's Personal seat. */
export function byEditor(
  { serial, email, password }: { serial?: string } & Account,
  editor: Editor,
  step: EngineStep,
): Seat {
  const account = ['-username', email, '-password', password];
  return {
    async take(): Promise<void> {
      if (serial?.startsWith('F')) await leaveSharedMachineId('/etc/machine-id');
      const run = await runDiagnosed(
        step,
        onBlankProject(editor, step, [...(serial ? ['-serial', serial] : []), ...account]),
      );
      const { category, advice } = run.diagnosis;
      if (category === 'LICENSE') throw run.failure();
      if (category !== null && category !== 'SKIP') throw run.failure({ advice: `${NOT_THE_LICENCE} ${advice}` });
    },
    giveBack: (exec) => returnsSeat(exec, onBlankProject(editor, step, ['-returnlicense', ...account]).command),
  };
}

/** It takes no seat. The editor exits with 1 even when this has worked. */
export async function byFile({ ulf }: { ulf: string }, editor: Editor, step: EngineStep): Promise<void> {
  const file = join(step.scratch, 'Unity_lic.ulf');
  await writeFile(file, ulf, { mode: 0o600 });
  let isLoaded = false;
  const onLine = (line: string): void => {
    isLoaded ||= /Next license update check is after|Successfully processed offline license activation/.test(line);
  };
  const launch = { ...onBlankProject(editor, step, ['-manualLicenseFile', file]), onLine };
  const run = await runDiagnosed(step, launch).finally(() => rm(file, { force: true }));
  if (run.diagnosis.category === 'LICENSE' || !(isLoaded || run.exit.code === 0))
    throw refusalIn(
      run,
      'Unity did not take the .ulf file. Add UNITY_EMAIL and UNITY_PASSWORD, to activate with its serial.',
    );
}

/** So that the game is not imported, on a machine that has no licence yet. */
function onBlankProject(editor: Editor, step: EngineStep, args: string[]): Launch {
  const project = join(step.scratch, 'BlankProject');
  mkdirSync(join(project, 'Assets'), { recursive: true });
  return editor.launch(project, ['-quit', ...args]);
}

/** Unity refuses a Personal serial on the id that all the images share. A real machine's id is never touched. */
export async function leaveSharedMachineId(file: string): Promise<void> {
  const id = await readFile(file, 'latin1').catch(() => '');
  if (id.trim() === ID_OF_EVERY_IMAGE) await writeFile(file, `${randomBytes(16).toString('hex')}\n`).catch(() => {});
}
