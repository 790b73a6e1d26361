import { describe, expect, test } from 'vitest';
import { godot } from '../../shared/engines/godot.ts';
import { parseConfig, parsePresets, stringIn, stringsIn } from '../../shared/engines/godot-config.ts';
import { decodeText } from '../../shared/input/text.ts';

const inspect = (files) =>
  godot.inspect({ read: async (path) => (path in files ? decodeText(Buffer.from(files[path])) : undefined) });
const project = (features) => `config_version=5\n\n[application]\n\nconfig/features=PackedStringArray(${features})\n`;
const preset = (index, name) => `[preset.${index}]\n\nname="${name}"\n\n[preset.${index}.options]\n\nname="option"\n\n`;

describe('detection', () => {
  test('finds no project without project.godot', async () => {
    expect(await inspect({ 'export_presets.cfg': preset(0, 'Linux') })).toBeUndefined();
  });

  test('finds no targets without export_presets.cfg', async () => {
    expect(await inspect({ 'project.godot': project('"4.3"') })).toMatchObject({ version: '4.3', targets: [] });
  });

  test.each([
    ['Godot 3.0', 'config_version=3\n', '3', '3.6'],
    ['a later Godot 3', '; config_version=5\nconfig_version=4\n[mono]\na=1\n', '3', 'mono-3.6'],
    ['a version among other features', project('"C#", "4.10", "Forward Plus"'), '4.10', 'mono-4.10'],
    ['features without a version', project('"Mobile"'), '4', 'latest'],
    ['an empty file', '', '4', 'latest'],
  ])('reads the version and the image of %s', async (_, text, version, tag) => {
    const found = await inspect({ 'project.godot': text });
    expect([found.version, found.imageFor()]).toEqual([version, `barichello/godot-ci:${tag}`]);
  });

  test.each([
    ['UTF-8 with a mark', (text) => `\ufeff${text}`],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['UTF-16LE with a mark and CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-16BE with a mark', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-16LE without a mark', (text) => Buffer.from(text, 'utf16le')],
  ])('reads files saved as %s', async (_, encode) => {
    const presets = encode(preset(0, 'Démo') + preset(1, 'Web'));
    const targets = ['Démo', 'Web'];

    expect(
      await inspect({ 'project.godot': encode('config_version=4\n'), 'export_presets.cfg': presets }),
    ).toMatchObject({
      version: '3',
      targets,
    });
    expect((await inspect({ 'project.godot': encode(project('"4.4"')) })).version).toBe('4.4');
  });
});

describe('presets', () => {
  const namesIn = (text) => parsePresets(text).map(({ name }) => name);

  test('keep their settings apart from their options', () => {
    expect(parsePresets(preset(0, 'Linux'))).toEqual([
      {
        name: 'Linux',
        section: 'preset.0',
        settings: new Map([['name', '"Linux"']]),
        options: new Map([['name', '"option"']]),
      },
    ]);
  });

  test('come in the order of their numbers and end at the first gap', () => {
    expect(namesIn(preset(1, 'Web') + preset(0, 'Linux') + preset(3, 'Lost'))).toEqual(['Linux', 'Web']);
  });

  test('may have quotes, equals signs and semicolons in their names', () => {
    expect(namesIn(preset(0, String.raw`A \"big\" one; x=1`))).toEqual(['A "big" one; x=1']);
  });

  test('are not invented by a multi-line string that looks like one', () => {
    const script = '#!/bin/sh\n[preset.1]\nname=\\"Fake\\"\n; kill \\\\';
    const [only, ...others] = parsePresets(`${preset(0, 'Linux')}run_script="${script}"\nafter=true\n`);

    expect(others).toEqual([]);
    expect(stringIn(only.options.get('run_script'))).toBe('#!/bin/sh\n[preset.1]\nname="Fake"\n; kill \\');
    expect(only.options.get('after')).toBe('true');
  });
});

describe('settings', () => {
  test('go on after a dictionary, and after a comment with a stray quote', () => {
    const config = parseConfig(
      '[input]\njump={\n"events": [Object(InputEventKey,"key":32)\n]\n}\n; a 5" screen\n[editor]\nkey = "value"\n',
    );

    expect([...config.keys()]).toEqual(['', 'input', 'editor']);
    expect(config.get('editor')).toEqual(new Map([['key', '"value"']]));
  });

  test('give the strings of an array, unescaped', () => {
    expect(stringsIn(String.raw`PoolStringArray( "a, b", "caf\u00e9\n", "C:\\new" )`)).toEqual([
      'a, b',
      'café\n',
      'C:\\new',
    ]);
  });
});
