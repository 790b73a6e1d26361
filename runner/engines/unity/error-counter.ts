import type { LoggedErrors } from '../logged-errors.ts';

const MAX_LINES = 30;
const IN_STACK = /^UnityEngine\.Debug[:.]Log(Error|Exception|Assertion)/;
const BY_ITSELF = /^([\w.+]*Exception: |Shader error in |Build error: )/;
// As Kiln's build script and GameCI's print it.
const STATED = /^Errors: (\d+)$/;

/**
 * Unity's log has no levels. An entry is a paragraph, and is an error by how it starts or by the call in its stack.
 * The licensing client's errors are neither.
 */
export class ErrorCounter implements LoggedErrors {
  first: string[] = [];
  #seen = 0;
  #stated = 0;
  #entry: string[] = [];
  #isError = false;

  get count(): number {
    return Math.max(this.#seen, this.#stated);
  }

  read(printed: string): void {
    const line = printed.trim();
    this.#stated = Math.max(this.#stated, Number(STATED.exec(line)?.[1] ?? 0));
    const startsError = BY_ITSELF.test(line);
    if (line === '' || startsError) [this.#entry, this.#isError] = [[], false];
    if (line === '') return;

    if (!this.#isError && (startsError || IN_STACK.test(line))) {
      // Lines of the editor's own may stand above the message, with no empty one between.
      const stack = this.#entry.findIndex((each) => each.startsWith('UnityEngine.'));
      this.#entry = this.#entry.slice(Math.max(0, (stack < 0 ? this.#entry.length : stack) - 1));
      this.#isError = true;
      if (this.#seen++ === 0) this.first = this.#entry;
    }
    if (this.#entry.length === MAX_LINES && !this.#isError) this.#entry.shift();
    if (this.#entry.length < MAX_LINES) this.#entry.push(line);
  }
}
