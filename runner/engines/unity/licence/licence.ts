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

const RETURN_MS = 3 * 60_000;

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

  const holders = new Holders(licence, step);
  const seat = await seatFor(licence, editor, step, holders);
  let wasRefused = false;
  async function take(): Promise<void> {
    wasRefused = false;
    await seat.take().catch((error) => {
      wasRefused = error instanceof EngineFailure && error.failure.category === 'LICENSE';
      throw error;
    });
  }
  await holders.enter();
  try {
    await step.noteLicence(true);
    await activate(() => holders.inTurn(take));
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
  const signal = AbortSignal.timeout(RETURN_MS);
  try {
    using turn = await holders.leave(signal);
    if (!turn.isLast) {
      step.say('Another job on this machine uses the same seat, and will return it.');
      return true;
    }
    await using _tidying = { [Symbol.asyncDispose]: async () => seat.tidy?.() };
    const exec = step.execUntil(signal);
    if ((await seat.giveBack(exec)) || (await seat.giveBack(exec))) return true;
    throw new Error('Unity refused twice, as the lines above say.');
  } catch (error) {
    step.say(`The licence could not be returned: ${messageOf(error)}`);
    return false;
  }
}
