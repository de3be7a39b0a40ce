import { printableLines } from './terminal/printable.js';

/** An error that the user can fix. It is printed without a stack trace. */
export class CommandError extends Error {
  /** The message is escaped, because it may quote the server, and so text from other users. */
  constructor(message: string) {
    super(printableLines(message));
  }
}
