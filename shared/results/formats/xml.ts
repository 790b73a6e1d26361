import { SaxesParser } from 'saxes';
import { InputError } from '../../input/input-error.ts';
import type { OnCase } from '../test-case.ts';
import type { NewXmlFormat, Reader, XmlFormat } from './format.ts';
import { junit } from './junit.ts';
import { nunit } from './nunit.ts';
import { trx } from './trx.ts';

const BY_ROOT = new Map<string, NewXmlFormat>([
  ['test-run', nunit],
  ['test-suite', nunit],
  ['test-results', nunit],
  ['testsuites', junit],
  ['testsuite', junit],
  ['TestRun', trx],
]);
const MAX_TEXT_LENGTH = 64 * 1024;
const MAX_DEPTH = 1000;
/** Test output holds these. The parser never expands an entity that a file declares, and leaves it as it is written. */
const HARMLESS = /disallowed character\.|malformed character entity|undefined entity|the string "]]>"/;

export function xmlReader(file: string, onCase: OnCase): Reader {
  // Only that version has references to control characters, which .NET writes in any.
  const parser = new SaxesParser({ xmlns: false, defaultXMLVersion: '1.1', forceXMLVersion: true });
  const refusal = (cause: string): InputError => new InputError(cause, { file, line: parser.line });
  let format: XmlFormat | undefined;
  let [text, depth, isEnding] = ['', 0, false];
  const onText = (more: string): void => {
    if (text.length < MAX_TEXT_LENGTH) text += more.slice(0, MAX_TEXT_LENGTH);
  };

  parser.on('opentag', ({ name, attributes }) => {
    format ??= BY_ROOT.get(name)?.(onCase);
    if (!format) throw refusal(`<${name}> does not start results of NUnit, JUnit or TRX.`);
    if (++depth > MAX_DEPTH) throw refusal(`the elements lie deeper than the limit of ${MAX_DEPTH}.`);
    text = '';
    format.open(name, attributes);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    format?.close(name, text);
    text = '';
  });
  parser.on('text', onText);
  parser.on('cdata', onText);
  parser.on('error', ({ message }) => {
    if (isEnding) throw refusal('the file is cut short, so the run did not get to its end.');
    if (!HARMLESS.test(message)) throw refusal(`this is not XML: ${message.replace(/^[\d:]+ /, '')}`);
  });
  return {
    write: (piece) => void parser.write(piece),
    end(): void {
      isEnding = true;
      parser.close();
    },
  };
}
