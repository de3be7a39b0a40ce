/** A failure that the person at the terminal can fix. It is printed as one line, without a stack. */
export class CommandError extends Error {}
