import { isAbsolute, relative, sep } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { MAX_MESSAGE_LENGTH } from '../../../shared/builds/outcome.ts';
import type { Problem } from './failure.ts';
import type { Game } from './game.ts';

const SCRIPT_ERROR = /^(?:USER )?SCRIPT ERROR: (?:\S+: )??((?:Parse|Compile) Error: .*)/;
// Godot 3 writes `At: res://a.gd:12.`, and Godot 4 `at: GDScript::reload (res://a.gd:12)`.
const SCRIPT_PLACE = /^\s*at: .*?(?:res:\/\/(.+)|built-in):(\d+)[.)]?$/i;
const RUNTIME_ERROR = /^(?:USER )?SCRIPT ERROR: (?:(\w+): )?(.*)/;
const PLACE = /^\s*at: /i;
// Printed by load_scripts_3.gd.
const SCENE = /^Checking res:\/\/(.+)/;
const SCENE_ERROR = /res:\/\/(?<path>.+?):(?<number>\d+) - Parse Error:(?<cause>.*)/;
// How Godot 4 words an error in a node's properties.
const NODE_ERROR = /Parse Error:(?<cause>.*) \[Resource file res:\/\/(?<path>.+):(?<number>\d+)\]/;
const CSHARP_ERROR = /^\s*(?:ERROR: )?(.+?\.cs)\((\d+)(?:,\d+)*\): (error [A-Z]+\d+: .*?)(?: \[.*\])?$/;
const ERROR = /^(?:USER )?ERROR: (?:[a-z_]+: )?(.*)/;
const EXPORT_ERROR =
  /Failed to build project|Export \.NET Project|Cannot export project|Project export .*failed|Invalid export preset/;
// Exporters and export plug-ins report through this function. After its errors Godot may say "completed with warnings".
const EXPORTER_PLACE = /^\s*at: (?:\w+::)?add_message /;
const KEPT_LINES = 3;
const MAX_RUNTIME_ERRORS = 10_000;

export interface RuntimeError {
  /** From the project's folder. */
  path: string;
  line: number;
  method: string;
  text: string;
}

/** Picks what matters from the editor's output. Good runs print `ERROR:` lines too, so only known ones count. */
export class Transcript {
  /** GDScript that does not parse or compile, in files that are part of the game. */
  readonly scriptErrors: Problem[] = [];
  /** What Godot says of text scenes and resources, also of excluded ones and of those that load in the end. */
  readonly sceneErrors: Problem[] = [];
  readonly runtimeErrors: RuntimeError[] = [];
  readonly csharpErrors: Problem[] = [];
  readonly exportErrors: Problem[] = [];

  readonly #game: Game;
  #lastLines: string[] = [];
  #scene: string | undefined;
  #scriptError: string | undefined;
  #error: Problem | undefined;

  constructor(game: Game) {
    this.#game = game;
  }

  read(printed: string): void {
    const line = stripVTControlCharacters(printed);
    if (!line.trim()) return;
    this.#lastLines = [...this.#lastLines, line.trim()].slice(-KEPT_LINES);
    this.#readScriptError(line);
    this.#readRuntimeError(line);
    this.#readSceneError(line);
    this.#readCSharpError(line);
    this.#readExportError(line);
  }

  /** For a failure that no known error explains. */
  withLastLines(text: string): Problem {
    return { text: [`${text} It last printed:`, ...this.#lastLines].join('\n') };
  }

  #readScriptError(line: string): void {
    this.#scene = SCENE.exec(line)?.[1] ?? this.#scene;
    this.#scriptError = SCRIPT_ERROR.exec(line)?.[1] ?? this.#scriptError;
    if (!this.#scriptError || !PLACE.test(line)) return;
    const text = this.#scriptError;
    this.#scriptError = undefined;

    const [, script, number] = SCRIPT_PLACE.exec(line) ?? [];
    const path = script?.split('::')[0] ?? this.#scene;
    if (!number || !path || !this.#game.files.includes(path)) return;
    const file = this.#game.inRepository(path);
    if (path === script) this.scriptErrors.push({ file, line: Number(number) || undefined, text });
    else this.scriptErrors.push({ file, text: `Line ${number} of a built-in script that it loads: ${text}` });
  }

  /** Godot 3 names the method with the error, and Godot 4 with its place. */
  #readRuntimeError(line: string): void {
    const [, path, number] = SCRIPT_PLACE.exec(line) ?? [];
    const [, early, text] = (path && RUNTIME_ERROR.exec(this.#lastLines.at(-2) ?? '')) || [];
    if (!path || !text || this.runtimeErrors.length >= MAX_RUNTIME_ERRORS) return;
    const late = /at: ([\w.]+) \(/.exec(line)?.[1]?.split('.').at(-1);
    const words = late && early ? `${early}: ${text}` : text;
    this.runtimeErrors.push({ path, line: Number(number), method: late ?? early ?? '', text: words });
  }

  #readSceneError(line: string): void {
    const { path, number, cause } = (SCENE_ERROR.exec(line) ?? NODE_ERROR.exec(line))?.groups ?? {};
    if (!path) return;
    const text = `Parse Error: ${cause?.trim() || 'The file is empty, cut short or malformed.'}`;
    this.sceneErrors.push({ file: this.#game.inRepository(path), line: Number(number), text });
  }

  #readCSharpError(line: string): void {
    const [, path, number, text] = CSHARP_ERROR.exec(line) ?? [];
    if (!path || !text) return;
    const inProject = isAbsolute(path) ? relative(this.#game.root, path) : path;
    this.csharpErrors.push({
      file: this.#game.inRepository(inProject.replaceAll(sep, '/')),
      line: Number(number),
      text,
    });
  }

  /** An error goes on, with its reasons, until the line that says where in Godot it was raised. */
  #readExportError(line: string): void {
    const text = ERROR.exec(line)?.[1];
    if (text) {
      this.#error = { text };
      if (EXPORT_ERROR.test(text)) this.exportErrors.push(this.#error);
    } else if (this.#error && PLACE.test(line)) {
      if (EXPORTER_PLACE.test(line) && !this.exportErrors.includes(this.#error)) this.exportErrors.push(this.#error);
      this.#error = undefined;
    } else if (this.#error && this.#error.text.length < MAX_MESSAGE_LENGTH) {
      this.#error.text += ` ${line.trim()}`;
    }
  }
}
