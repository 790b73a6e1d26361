import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ExitCode } from './exit-codes.ts';

type Verb = (...args: never[]) => Promise<ExitCode>;
type AddVerb = (usage: string, summary: string, examples: string[], load: () => Promise<Verb>) => Command;

/** A verb's code is loaded only when it runs, which keeps --help quick. */
export function verbsOf(parent: Command): AddVerb {
  return (usage, summary, examples, load) =>
    parent
      .command(usage)
      .description(summary)
      .addHelpText('after', `\nExamples:\n${examples.map((example) => `  kiln ${example}`).join('\n')}`)
      .action(async (...args) => {
        if (Number.parseInt(process.versions.node, 10) < 24) return (await import('./hand-over.ts')).handOver();
        process.exitCode = await (await load())(...(args as never[]));
      });
}

export const json = (): Option => new Option('--json', 'print one JSON document');
export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^-?\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}
