import type { Account } from '../../../../shared/engines/unity/credentials.ts';
import type { EngineStep } from '../../engine-step.ts';
import type { Editor } from '../editor.ts';
import { byEditor } from './by-editor.ts';
import { licensingClientOf, refusalIn, returnsSeat, runClient, type Seat } from './seat.ts';

export async function byAccount(account: Account, editor: Editor, step: EngineStep): Promise<Seat> {
  const client = licensingClientOf(editor, step);
  const throughEditor = byEditor(account, editor, step);
  let printed = '';
  const onLine = (line: string): void => {
    printed += line;
  };
  // The client of 2020.3 refuses this flag, and finds no seat without it.
  await step.exec(client, ['--help'], { quiet: true, onLine });
  if (!printed.includes('--include-personal')) return throughEditor;

  const signIn = ['--username', account.email, '--password', account.password];
  return {
    async take(): Promise<void> {
      printed = '';
      const run = await runClient([client, '--activate-all', '--include-personal', ...signIn], step, onLine);
      // It can exit with 0 and have no seat.
      if (run.exit.code !== 0 || !/ASSIGN_SEAT|Seat ID:/.test(printed) || run.diagnosis.category === 'LICENSE')
        throw refusalIn(run, 'Unity gave the account no seat. Check its password, and that it needs no second factor.');
    },
    async giveBack(exec): Promise<boolean> {
      // The client returns only a seat that came with a file, and says so of any other, whatever its exit code.
      printed = '';
      const isReturned = await returnsSeat(exec, [client, '--return-ulf'], onLine);
      return printed.includes('Ulf license file not found') ? throughEditor.giveBack(exec) : isReturned;
    },
  };
}
