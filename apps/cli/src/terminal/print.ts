import { inspect } from 'node:util';
import { printable, printableJson, printableLines } from './printable.js';

export const print = (line: string) => console.log(printable(line));

export const printLines = (text: string) => console.log(printableLines(text));

export const printError = (message: string) => console.error(`postern: ${printableLines(message)}`);

/** An unexpected error, with its stack. Its message may quote a server. */
export const printCrash = (error: unknown) => console.error(printableLines(inspect(error)));

/** Prints to stderr, so that the line stays out of a piped result. */
export const note = (line: string) => console.error(printable(line));

export const warn = (line: string) => note(`Warning: ${line}`);

export const printJson = (value: unknown) => console.log(printableJson(value));
