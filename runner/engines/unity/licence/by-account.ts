import type { Account } from '../../../../shared/engines/unity/credentials.ts';
import type { EngineStep } from '../../engine-step.ts';
import type { Editor } from '../editor.ts';
import { licensingClientOf, refusalIn, runClient, type Seat } from './seat.ts';

export function byAccount({ email, password }: Account, editor: Editor, step: EngineStep): Seat {
  const client = licensingClientOf(editor, step);
  return {
    async take(): Promise<void> {
      let printed = '';
      const onLine = (line: string): void => {
        printed += line;
      };
      // The client of 2020.3 refuses this flag.
      await step.exec(client, ['--help'], { quiet: true, onLine });
      const personal = printed.includes('--include-personal') ? ['--include-personal'] : [];
      printed = '';
      const run = await runClient(
        [client, '--activate-all', ...personal, '--username', email, '--password', password],
        step,
        onLine,
      );
      // It can exit with 0 and have no seat.
      if (run.exit.code !== 0 || !printed.includes('ASSIGN_SEAT') || run.diagnosis.category === 'LICENSE')
        throw refusalIn(run, 'Unity gave the account no seat. Check its password, and that it needs no second factor.');
    },
    giveBack: async (exec) => (await exec(client, ['--return-ulf'])).code === 0,
  };
}
