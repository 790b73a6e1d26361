import { InputError } from '../../input/input-error.ts';
import type { Licensing } from '../project.ts';

type Variables = Record<string, string | undefined>;

export interface Account {
  email: string;
  password: string;
}

export type Licence =
  | ({ kind: 'serial'; serial: string } & Account)
  | ({ kind: 'personal' } & Account)
  | { kind: 'file'; ulf: string }
  | { kind: 'floating'; server: string; toolset: string | undefined };

const ACCOUNT = ['UNITY_EMAIL', 'UNITY_PASSWORD'];
const SIGNING = ['ANDROID_KEYSTORE_PASS', 'ANDROID_KEYALIAS_NAME', 'ANDROID_KEYALIAS_PASS'];
const SERIAL = /^\w{2}(-\w{4}){5}$/;
const NONE =
  'Unity has no licence in a container. Under the repository\'s "secrets", the farm must grant this ref UNITY_EMAIL and UNITY_PASSWORD, with UNITY_SERIAL for a paid plan, or else UNITY_LICENSE or UNITY_LICENSING_SERVER.';

export const licensing: Licensing = {
  secrets: [...ACCOUNT, 'UNITY_SERIAL', 'UNITY_LICENSE', 'UNITY_LICENSING_SERVER', 'UNITY_LICENSING_TOOLSET'],

  check(variables: Variables, { isInContainer }: { isInContainer: boolean }): boolean {
    if (variables.ANDROID_KEYSTORE_BASE64) demand(variables, SIGNING, 'Signing with ANDROID_KEYSTORE_BASE64');
    const licence = licenceIn(variables);
    if (!licence && isInContainer) throw new InputError(NONE);
    return licence !== undefined && licence.kind !== 'file';
  },

  secretsIn({ UNITY_SERIAL, UNITY_LICENSE = '' }: Variables): string[] {
    const serials = [UNITY_SERIAL?.trim() ?? '', serialIn(UNITY_LICENSE) ?? ''].filter((each) => SERIAL.test(each));
    // Unity logs a serial with only its last four characters hidden.
    return serials.flatMap((serial) => [serial, serial.slice(0, -5)]);
  },
};

/** The one reading of a licence, for planning and for the job. Undefined if none of its variables is set. */
export function licenceIn(variables: Variables): Licence | undefined {
  const value = (name: string): string => variables[name]?.trim() ?? '';
  const [server, toolset] = [value('UNITY_LICENSING_SERVER'), value('UNITY_LICENSING_TOOLSET')];
  if (toolset) demand(variables, ['UNITY_LICENSING_SERVER'], 'UNITY_LICENSING_TOOLSET');
  if (server && !/^https?:\/\/\S+$/.test(server))
    throw new InputError('UNITY_LICENSING_SERVER must look like http://licences.example.com:8080.');
  if (server) return { kind: 'floating', server, toolset: toolset || undefined };

  const ulf = value('UNITY_LICENSE').replaceAll('\r', '');
  const hasAccount = ACCOUNT.some(value);
  if (ulf && !value('UNITY_SERIAL') && !/<License[\s>].*<\/root>$/s.test(ulf))
    throw new InputError('UNITY_LICENSE must hold all the text of a .ulf file.');
  const serial = value('UNITY_SERIAL') || (hasAccount ? serialIn(ulf) : undefined);
  if (ulf && !serial) return { kind: 'file', ulf };
  if (!serial && !hasAccount) return undefined;

  demand(variables, ACCOUNT, serial ? 'Activating Unity with a serial' : 'Activating Unity Personal');
  const account = { email: value('UNITY_EMAIL'), password: variables.UNITY_PASSWORD?.replace(/\r?\n$/, '') ?? '' };
  if (serial && !SERIAL.test(serial)) throw new InputError('UNITY_SERIAL must look like SC-XXXX-XXXX-XXXX-XXXX-XXXX.');
  return serial ? { kind: 'serial', serial, ...account } : { kind: 'personal', ...account };
}

function serialIn(ulf: string): string | undefined {
  const data = /<DeveloperData\s+Value="([^"]*)"/.exec(ulf)?.[1] ?? '';
  const serial = Buffer.from(data, 'base64').toString('latin1', 4);
  return SERIAL.test(serial) ? serial : undefined;
}

function demand(variables: Variables, names: string[], purpose: string): void {
  const missing = names.filter((name) => !variables[name]?.trim());
  if (missing.length > 0) throw new InputError(`${purpose} also needs ${missing.join(' and ')}.`);
}
