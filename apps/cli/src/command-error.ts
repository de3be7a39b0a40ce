import { printableLines } from './terminal/printable.js';

/** A failure that the person at the terminal can fix. It is printed without a stack. */
export class CommandError extends Error {
  /** The message may quote a server, and so whatever its users typed. */
  constructor(message: string) {
    super(printableLines(message));
  }
}
