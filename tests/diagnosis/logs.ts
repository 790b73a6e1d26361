/** Small logs in each engine's words, around the lines that a case is about. */
export const unity = (...lines) =>
  [
    '[Licensing::Module] Error: Access token is unavailable; failed to update',
    'COMMAND LINE ARGUMENTS:',
    '-batchmode',
    'ALSA lib pcm.c:2642:(snd_pcm_open_noupdate) Unknown PCM default',
    ...lines,
    'debugger-agent: Unable to listen on 44',
    '##utp:{"type":"MemoryLeaks"}',
    '',
  ].join('\n');
export const unreal = (...lines) =>
  ['Starting AutomationTool...', "LogWindows: Failed to load 'aqProf.dll'", ...lines, ''].join('\n');
export const godot = (...lines) => [GODOT, 'ERROR: set_locale: Unsupported locale', ...lines, ''].join('\n');

export const GODOT = 'Godot Engine v4.3.stable.official - https://godotengine.org';
export const BUILT = 'Build Finished, Result: Success.';
export const NOT_BUILT = 'Build Finished, Result: Failure.';
export const LEFT = 'Exiting batchmode successfully now!';
export const TYPO = "Assets/Héros/Player.cs(12,9): error CS0103: The name 'sped' does not exist in the current context";
