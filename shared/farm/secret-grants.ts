import type { BuildRequest } from '../builds/build.ts';
import { InputError } from '../input/input-error.ts';
import { unknownName } from '../input/nearest.ts';
import { type JobPlan, type SecretUse, secretsUsedBy } from '../pipeline/job-plan.ts';
import { PIPELINE_FILE } from '../pipeline/schema.ts';
import type { Secrets } from '../storage/secrets.ts';
import type { Grant, Repository } from './config.ts';
import { isGranted } from './trust.ts';

export interface ResolvedSecrets {
  values: Map<string, string>;
  /** Listed for the repository, but not for this ref. The job runs without them. */
  withheld: SecretUse[];
}

/** Refuses a secret that the farm does not list for the repository, or that is granted and has no value. */
export async function resolveSecrets(
  secrets: Secrets,
  repository: Repository,
  { ref, trigger }: Pick<BuildRequest, 'ref' | 'trigger'>,
  jobs: JobPlan[],
): Promise<ResolvedSecrets> {
  const resolved: ResolvedSecrets = { values: new Map(), withheld: [] };
  for (const use of firstUses(jobs)) {
    if (use.isOptional && !Object.hasOwn(repository.secrets, use.name)) continue;
    if (!isGranted(grantOf(repository, use), ref, trigger)) {
      resolved.withheld.push(use);
      continue;
    }
    const value = await secrets.get(use.name);
    if (value === undefined) throw refusal(use, `the secret ${use.name} is not set. ${secrets.adviceOn(use.name)}`);
    resolved.values.set(use.name, value);
  }
  return resolved;
}

export function grantOf({ name, secrets }: Repository, use: SecretUse): Grant {
  const grant = Object.hasOwn(secrets, use.name) ? secrets[use.name] : undefined;
  if (grant) return grant;
  const unknown = unknownName('secret', use.name, Object.keys(secrets));
  throw refusal(use, `${unknown} The farm's configuration must list it under "secrets" for ${name}.`);
}

function firstUses(jobs: JobPlan[]): SecretUse[] {
  const uses = Map.groupBy(jobs.flatMap(secretsUsedBy), ({ name }) => name);
  return [...uses.values()].flatMap(
    (sameName) => sameName.find(({ isOptional }) => !isOptional) ?? sameName.slice(0, 1),
  );
}

function refusal({ line }: SecretUse, message: string): InputError {
  return new InputError(message, { file: PIPELINE_FILE, line });
}
