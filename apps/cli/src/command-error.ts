import { printable } from './terminal/printable.js';

/** A failure that the person at the terminal can fix. It is printed without a stack. */
export class CommandError extends Error {
  /** The message may quote a server, and so whatever its users typed. */
  constructor(message: string) {
    super(message.split('\n').map(printable).join('\n'));
  }
}
