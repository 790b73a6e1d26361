import { execFileSync, spawnSync } from 'node:child_process';
import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCases } from '../../shared/results/read.ts';
import { root, temporaryFolder } from '../harness/sandbox.ts';
import { describeWith } from '../harness/tools.ts';

describeWith(['mcs', 'mono'], 'apt-get install mono-mcs')('the scripts for tests', () => {
  test('compile, list the tests of both modes, redirect the test player, and write results that the runner reads', async () => {
    const cwd = temporaryFolder();
    const sources = [
      join(import.meta.dirname, 'TestFrameworkApi.cs'),
      ...globSync(join(root, 'engines/unity/{Tests,Player}/*.cs')),
    ];
    execFileSync('mcs', ['-warnaserror', '-langversion:6', '-out:Unity.exe', ...sources], { cwd });
    const unity = (...args) => spawnSync('mono', ['Unity.exe', ...args], { cwd, encoding: 'utf8' });
    const casesIn = async (name, cases = []) =>
      readCases(name, readFileSync(join(cwd, name)), (each) => cases.push(each)).then(() => cases);

    expect(unity('-kilnTestList', 'list.xml').status).toBe(0);
    expect(await casesIn('list.xml')).toMatchObject(
      ['EditMode', 'PlayMode'].flatMap((platform) => [
        { platform, assembly: platform, fullName: 'A.Says("<\t\u0001>")', categories: ['Scope=Unit', 'Fast'] },
        { platform, fullName: 'A.Soak', categories: ['Scope=Unit'], isExplicit: true },
      ]),
    );
    expect(unity('-builtTestRunnerPath', '/out/Tests')).toMatchObject({
      status: 0,
      stdout: '/out/Tests Development\n',
    });
    expect([unity('-testResults', 'a.xml').status, await casesIn('a.xml')]).toMatchObject([
      2,
      [{ fullName: 'A.B', outcome: 'failed' }],
    ]);
  });
});
