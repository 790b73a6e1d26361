import type { Licence } from '../../../../shared/engines/unity/credentials.ts';
import { messageOf } from '../../../../shared/input/input-error.ts';
import type { EngineStep } from '../../engine-step.ts';
import { type Remedies, withRecovery } from '../../recovery.ts';
import { EngineFailure } from '../../verdict.ts';
import type { Editor } from '../editor.ts';
import { byAccount } from './by-account.ts';
import { byEditor, byFile } from './by-editor.ts';
import { byServer } from './by-server.ts';
import { Holders } from './holders.ts';
import type { Seat } from './seat.ts';

const WAIT = { clears: [], delayMs: 30_000 };
export const LICENCE_REMEDIES: Remedies = { LICENSE: [WAIT, WAIT, WAIT] };

const RETURN = { tries: 2, timeMs: 3 * 60_000 };

/** The seat is returned however `work` ends, and also after an activation that failed, which may still have taken it. */
export async function withLicence(
  licence: Licence | undefined,
  editor: Editor,
  step: EngineStep,
  work: () => Promise<void>,
): Promise<void> {
  if (!licence) {
    step.say('The job has no licence of its own, so Unity uses that of this machine.');
    return work();
  }
  const activate = (once: () => Promise<void>): Promise<void> =>
    step.phase('activate licence', () => withRecovery(step, step.scratch, () => LICENCE_REMEDIES, once));
  if (licence.kind === 'file') return activate(() => byFile(licence, editor, step)).then(work);

  const holders = new Holders(licence.kind, step);
  const seat = await seatFor(licence, editor, step, holders);
  let wasRefused = false;
  await step.noteLicence(true);
  try {
    await activate(() => holders.join(seat.take)).catch((error) => {
      wasRefused = error instanceof EngineFailure && error.failure.category === 'LICENSE';
      throw error;
    });
    await work();
  } finally {
    const isReturned = await step.phase('return licence', () => giveBack(seat, holders, step));
    if (isReturned || wasRefused) await step.noteLicence(false).catch(() => {});
  }
}

async function seatFor(
  licence: Exclude<Licence, { kind: 'file' }>,
  editor: Editor,
  step: EngineStep,
  holders: Holders,
): Promise<Seat> {
  if (licence.kind === 'floating') return byServer(licence, editor, step, holders.folder);
  return licence.kind === 'personal' ? byAccount(licence, editor, step) : byEditor(licence, editor, step);
}

async function giveBack(seat: Seat, holders: Holders, step: EngineStep): Promise<boolean> {
  const signal = AbortSignal.timeout(RETURN.timeMs);
  try {
    using turn = await holders.leave(signal);
    if (!turn.isLast) step.say('Another job on this machine uses the same seat, and will return it.');
    for (let tries = 0; turn.isLast && !(await seat.giveBack(step.execUntil(signal))); )
      if (++tries === RETURN.tries) throw new Error('Unity refused, as the lines above say.');
    return true;
  } catch (error) {
    step.say(`The licence could not be returned: ${messageOf(error)}`);
    return false;
  }
}
