import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { repository, temporaryFolder } from '../harness/sandbox.ts';
import { build } from './build.ts';

const BROKEN = 'extends Node\n\nfunc broken(:\n';
const CSHARP = { 'Game.csproj': '<Project />', 'Game.sln': '', 'src/Player.cs': 'class Player {}' };

// Like the real one, it prints each error twice and with an absolute path.
const DOTNET = `[ "$1" = build ] && [ -f "$2" ] || exit 64
grep -q 'class Player {}' src/Player.cs && exit 0
for each in 1 2; do echo "$PWD/src/Player.cs(7,21): error CS1002: ; expected [$2]"; done
exit 1`;

function game({
  saved = '4.4',
  files = {},
  platform = 'Linux',
  path = 'build/embers.x86_64',
  options = '',
  settings = '',
} = {}) {
  const project = {
    'project.godot': `config_version=5\n\n[application]\n\nconfig/features=PackedStringArray("${saved}", "Mobile")\n${settings}`,
    'export_presets.cfg': `[preset.0]\n\nname="My Game"\nplatform="${platform}"\nexport_path="${path}"\n\n[preset.0.options]\n\n${options}\n`,
    'main.gd': 'extends Node\n\nconst EMBER = preload("res://ember.png")\n',
    'ember.png': 'picture',
    ...files,
  };
  return repository({
    'kiln.yml': 'project: client\njobs:\n  game:\n    steps:\n      - build: { target: My Game }\n',
    ...Object.fromEntries(Object.entries(project).map(([name, text]) => [`client/${name}`, text])),
  });
}

/** A folder of shell scripts. */
function programs(scripts) {
  const folder = temporaryFolder();
  for (const [name, script] of Object.entries(scripts)) {
    writeFileSync(join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  return folder;
}

const editor = (version, fault) =>
  `STAND_IN='${JSON.stringify({ version, fault })}' exec '${process.execPath}' '${import.meta.dirname}/stand-in.mjs' "$@"`;
const onPath = (folder) => ({ PATH: `${folder}${delimiter}${process.env.PATH}` });

function machine(version, fault) {
  const folder = programs({ editor: editor(version, fault), dotnet: DOTNET });
  return { ...onPath(folder), GODOT: join(folder, 'editor') };
}

describe.each([
  ['4.2', '4.2.1.stable'],
  ['4.3', '4.3.stable'],
])('Godot %s', (saved, version) => {
  const buildWith = (fault, files) => build(game({ saved, files }), machine(version, fault));

  test('imports before it exports, and ignores the script errors of a first import', async () => {
    const result = await buildWith();

    expect(result.failure).toBeUndefined();
    expect(result).toMatchObject({
      hasFailed: false,
      phases: ['import', 'check scripts', 'export'],
      files: ['My-Game/embers.pck', 'My-Game/embers.x86_64'],
    });
    expect(result.log).toContain('Could not preload resource file');
    expect(readFileSync(join(result.folder, 'My-Game/embers.pck'), 'utf8')).toBe(
      'GDPC\n.godot/imported/ember.png-0123.ctex\nmain.gd\n',
    );
  });

  test('fails on a script error despite exit code 0, and puts the cause before its effects', async () => {
    const result = await buildWith(undefined, { 'a.gd': 'const Z = preload("res://lib/z.gd")\n', 'lib/z.gd': BROKEN });

    expect(result).toMatchObject({ hasFailed: true, files: [] });
    expect(result.failure).toMatchObject({
      layer: 'engine',
      file: 'client/lib/z.gd',
      line: 3,
      message:
        'client/lib/z.gd:3: Parse Error: Expected parameter name.\nclient/a.gd:1: Parse Error: Could not resolve script "res://lib/z.gd".',
    });
  });

  test('fails when the import leaves an asset out', async () => {
    const result = await buildWith('imports nothing');

    expect(result).toMatchObject({ hasFailed: true, phases: ['import'] });
    expect(result.failure.message).toBe('client/ember.png: Godot did not import this asset.');
  });

  test('shows the last words of an editor that crashes while importing', async () => {
    const result = await buildWith('crashes while importing');

    expect(result).toMatchObject({ hasFailed: true, phases: ['import'] });
    expect(result.failure.message).toMatch(/^Godot exited with code 139 .*Program crashed with signal 11$/s);
  });

  test('explains missing export templates, whatever the exit code', async () => {
    const result = await buildWith('has no templates');

    expect(result.hasFailed).toBe(true);
    expect(result.failure.message).toContain(`Install the export templates of Godot ${version} where the job runs`);
    expect(result.failure.message).toContain(`export_templates/${version}/linux_release.x86_64`);
  });
});

describe('scenes', () => {
  const scene = (uid, ...lines) => [`[gd_scene format=3 uid="uid://${uid}"]`, '', ...lines, ''].join('\n');
  const needs = (uid, path) => `[ext_resource type="Resource" uid="uid://${uid}" path="res://${path}" id="1_a"]`;
  const NODE = '[node name="A" type="Node"]';
  const starts = (main, autoload) => `run/main_scene="${main}"\n\n[autoload]\n\nScore="*${autoload}"\n`;

  test('pass with stale paths whose UIDs resolve, and stale UIDs whose paths do', async () => {
    const files = {
      'main.gd.uid': 'uid://script\n',
      'ember.png.import': '[remap]\n\nuid="uid://picture"\n',
      'moved.tscn': scene('moved', NODE),
      'main.tscn': scene(
        'main',
        needs('script', 'Main.gd'),
        needs('picture', 'old/ember.png'),
        needs('moved', 'old/moved.tscn'),
        needs('stale', 'moved.tscn'),
        NODE,
      ),
    };
    const result = await build(game({ files, settings: starts('uid://main', 'uid://script') }), machine('4.4.stable'));

    expect(result.failure).toBeUndefined();
    expect(result.log).toContain('Scenes and resources that load: 2');
  });

  test.each([
    [
      'a dependency that neither its UID nor its path finds',
      { files: { 'a.tscn': scene('a', needs('gone', 'gone.gd'), NODE), 'gone.gd.uid': 'uid://gone\n' } },
      ['client/a.tscn:3: The dependency res://gone.gd does not exist.'],
    ],
    [
      'a main scene and an autoload with unknown UIDs',
      { settings: starts('uid://gone', 'uid://lost') },
      [
        'client/project.godot:6: The main scene uid://gone does not exist.',
        'client/project.godot:10: The autoload Score at uid://lost does not exist.',
      ],
    ],
    [
      'a missing main scene',
      { settings: starts('res://gone.tscn', 'res://main.gd') },
      ['client/project.godot:6: The main scene res://gone.tscn does not exist.'],
    ],
    [
      'a conflict',
      { files: { 'a.tscn': scene('a', NODE, '<<<<<<< HEAD', '=======', '>>>>>>> theirs') } },
      ['client/a.tscn:4: This is a merge conflict marker. Resolve the conflict.'],
    ],
    [
      'both wordings of a parse error',
      { files: { 'a.tscn': scene('a', NODE, 'x = oops'), 'b.tres': '[gd_resource]\n[resource]\nx = oops\n' } },
      ['client/a.tscn:4: Parse Error: Parse error.', "client/b.tres:3: Parse Error: Unexpected identifier: 'oops'."],
    ],
  ])('fail on %s', async (_, project, lines) => {
    const result = await build(game(project), machine('4.4.stable'));

    expect(result).toMatchObject({
      hasFailed: true,
      files: [],
      failure: { layer: 'engine', message: lines.join('\n') },
    });
  });
});

describe('evidence', () => {
  const embedded = { options: 'binary_format/embed_pck=true' };
  const staleImport = { files: { 'ember.png.import': '[deps]\ndest_files=["res://.godot/imported/old.ctex"]\n' } };

  test.each([
    ['writes nothing', {}, 'Godot reported no error for "My Game", but embers.x86_64 is missing or empty.'],
    ['writes no pack', {}, 'but embers.pck is missing or is not a pack.'],
    ['writes no pack', embedded, 'but embers.x86_64 has no embedded pack.'],
    ['imports nothing', staleImport, 'did not import this asset: res://.godot/imported/old.ctex is missing.'],
    [
      'rejects a picture',
      { files: { 'ember.png': 'corrupt' } },
      'client/ember.png: Godot could not import this asset.',
    ],
    ['never runs the loader', {}, 'Godot exited with code 0 before it had loaded the project.'],
    ['words errors differently', { files: { 'a.gd': BROKEN } }, 'client/a.gd: Godot could not load this file.'],
    ['has a failing export plug-in', {}, 'Atlas: The sheet is too large. Split it.'],
    ['crashes while exporting', {}, 'Godot exited with code 139 while exporting "My Game".'],
  ])('fails when the editor %s (%#)', async (fault, project, message) => {
    const result = await build(game(project), machine('4.4.stable', fault));

    expect(result).toMatchObject({
      hasFailed: true,
      failure: { layer: 'engine', message: expect.stringContaining(message) },
    });
  });

  test('passes when the editor crashes only after it has checked every script', async () => {
    const result = await build(game(), machine('4.4.stable', 'crashes after the loader'));

    expect(result).toMatchObject({ hasFailed: false, files: ['My-Game/embers.pck', 'My-Game/embers.x86_64'] });
  });
});

test.each([
  ['Linux', 'binary_format/architecture="arm64"\nbinary_format/embed_pck=true', ['game.arm64']],
  ['Windows Desktop', '', ['game.exe', 'game.pck']],
  ['Web', '', ['index.html', 'index.pck']],
  ['Android', 'gradle_build/export_format=1', ['game.aab']],
])('names the output for %s when the preset has no export path', async (platform, options, files) => {
  const result = await build(game({ platform, options, path: '' }), machine('4.4.stable'));

  expect(result).toMatchObject({ hasFailed: false, files: files.map((file) => `My-Game/${file}`) });
});

describe('C#', () => {
  const MONO = '4.4.stable.mono';

  test('is compiled before the import, and shipped beside the program', async () => {
    const result = await build(game({ files: CSHARP }), machine(MONO));

    expect(result).toMatchObject({ hasFailed: false, phases: ['compile C#', 'import', 'check scripts', 'export'] });
    expect(result.files).toContain('My-Game/data_Game_linuxbsd_x86_64/Game.dll');
  });

  test('names the file and line of a compiler error, once', async () => {
    const result = await build(game({ files: { ...CSHARP, 'src/Player.cs': 'class' } }), machine(MONO));

    expect(result.hasFailed).toBe(true);
    expect(result.failure).toMatchObject({
      layer: 'engine',
      file: 'client/src/Player.cs',
      line: 7,
      message: 'client/src/Player.cs:7: error CS1002: ; expected',
    });
  });

  test('fails when the export cannot build it, despite exit code 0', async () => {
    const result = await build(game({ files: CSHARP }), machine(MONO, 'cannot publish C#'));

    expect(result).toMatchObject({
      hasFailed: true,
      failure: { message: 'Export .NET Project: Failed to build project.' },
    });
  });

  test('fails when the export leaves it out in silence', async () => {
    const { 'Game.sln': _solution, ...files } = CSHARP;
    const result = await build(game({ saved: '4.2', files }), machine('4.2.1.stable.mono'));

    expect(result.hasFailed).toBe(true);
    expect(result.failure.message).toContain('left out the C# code. Check that the solution file is committed.');
  });

  test('is refused by an editor without .NET', async () => {
    const result = await build(game({ files: CSHARP }), machine('4.4.stable'));

    expect(result.hasFailed).toBe(true);
    expect(result.failure.message).toMatch(/^The project needs Godot 4\.4 with \.NET\. .*editor \(4\.4\.stable\)/);
  });
});

describe('the choice of editor', () => {
  test('prefers the version that saved the project to one that comes earlier', async () => {
    const folder = programs({ godot: editor('4.3.stable'), godot4: editor('4.98.1.stable') });
    const result = await build(game({ saved: '4.98' }), onPath(folder));

    expect(result.hasFailed).toBe(false);
    expect(result.log).toContain(`Using Godot 4.98.1.stable at ${folder}/godot4`);
  });

  test('takes another minor version, and says so', async () => {
    const result = await build(game({ saved: '4.2' }), machine('4.4.stable'));

    expect(result.hasFailed).toBe(false);
    expect(result.log).toContain('The project was saved by Godot 4.2. Set GODOT to build it with that version.');
  });

  test('looks no further than GODOT, even when that is of another major version', async () => {
    const folder = programs({ old: editor('3.6.stable'), godot: editor('4.4.stable') });
    const result = await build(game(), { ...onPath(folder), GODOT: `${folder}/old` });

    expect(result.hasFailed).toBe(true);
    expect(result.failure.message).toContain(`Kiln followed GODOT=${folder}/old and found ${folder}/old (3.6.stable).`);
  });
});
