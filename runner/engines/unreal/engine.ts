import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { unreal as rules } from '../../../shared/diagnosis/engines/unreal.ts';
import { DERIVED_DATA, projectFileAmong } from '../../../shared/engines/unreal.ts';
import { isAtLeast } from '../../../shared/engines/versions.ts';
import { unlessMissing } from '../../../shared/storage/files.ts';
import type { BuiltInEngine, FullRequest } from '../engine.ts';
import type { EngineStep } from '../engine-step.ts';
import { judgeLoggedErrors, type LoggedErrors } from '../logged-errors.ts';
import { checkDisk, checkForPointers } from '../preflight.ts';
import { type Remedies, withRecovery } from '../recovery.ts';
import { finding, holdsOutput, runDiagnosed } from '../verdict.ts';
import { findInstallation, type Installation } from './installation.ts';

const LEAST_DISK_BYTES = 5 * 1024 ** 3;
const REMEDIES: Remedies = {
  CRASH: [
    { clears: ['Intermediate'], delayMs: 10_000 },
    { clears: ['Intermediate', DERIVED_DATA], delayMs: 10_000 },
  ],
};

export const unreal: BuiltInEngine = {
  async build(request: FullRequest, step: EngineStep): Promise<void> {
    const { folder, version, output, options } = request;
    const root = join(step.workspace, folder);
    const name = projectFileAmong((await unlessMissing(readdir(root))) ?? [], folder);
    if (!name) throw finding('GENERIC', `There is no .uproject file in "${folder}".`, 'Set "project" to its folder.');
    const installation = findInstallation(version, step);
    step.say(`Using Unreal ${installation.release ?? version} at ${installation.script}`);
    await step.phase('preflight', async () => {
      checkDisk(root, LEAST_DISK_BYTES);
      await checkForPointers(step.workspace, [join(root, 'Content'), join(root, 'Plugins'), join(root, 'Source')]);
    });

    // Only Windows takes the variable by its documented name.
    const env = Object.fromEntries(
      ['UE-', 'UE_'].map((start) => [`${start}LocalDataCachePath`, join(root, DERIVED_DATA)]),
    );
    const args = argumentsFor(request, join(root, name), installation);
    async function buildCookRun(): Promise<void> {
      const errors: LoggedErrors = { count: 0, first: [] };
      const onLine = (line: string): void => {
        // The summary at the end repeats each of them after "LogInit: Display:".
        if (/\bLog\w+: Error: \S/.test(line) && !line.includes(': Display: ') && errors.count++ === 0)
          errors.first = [line.trim()];
      };
      const run = await runDiagnosed(step, {
        name: 'AutomationTool',
        rules,
        command: [installation.script, ...args],
        cwd: root,
        env,
        onLine,
      });
      if (run.diagnosis.category) throw run.failure();
      if (!(await holdsOutput(output)))
        throw run.failure({
          category: 'SKIP',
          confidence: 'high',
          advice: 'It archived nothing. Check that "args" skips no stage.',
        });
      if (run.diagnosis.crashedAfterwards) step.warn(run.diagnosis.advice);
      judgeLoggedErrors(errors, run, step, options.strict);
    }
    await step.phase('BuildCookRun', () => withRecovery(step, root, () => REMEDIES, buildCookRun));
  },
};

function argumentsFor(
  { target, version, output, args, options }: FullRequest,
  project: string,
  { isInstalledBuild }: Installation,
): string[] {
  const { configuration = 'Shipping' } = options;
  // From 5.4 the local cache is a Zen server's, which keeps its data outside the project.
  const needsGraph = isAtLeast(version, 5, 4) && !args.some((argument) => /^-ddc=/i.test(argument));
  return [
    ...['BuildCookRun', `-project=${project}`, `-platform=${target}`],
    ...[`-clientconfig=${configuration}`, `-serverconfig=${configuration}`],
    ...['-build', '-cook', '-stage', '-pak', '-package', '-archive', `-archivedirectory=${output}`],
    // Two jobs on one host share the engine, so each waits for the other's AutomationTool.
    ...['-unattended', '-noP4', '-utf8output', '-WaitForUATMutex'],
    ...(needsGraph ? [`-ddc=${isInstalledBuild ? 'Installed' : ''}NoZenLocalFallback`] : []),
    ...args,
  ];
}
