import { printable, printableJson } from './printable.js';

export const say = (line: string) => console.log(printable(line));

/** For a person, and not for the pipe that the result goes into. */
export const note = (line: string) => console.error(printable(line));

export const warn = (line: string) => note(`Warning: ${line}`);

export const printJson = (value: unknown) => console.log(printableJson(value));
