import { CommandError } from './command-error.js';
import { printCrash, printError } from './terminal/print.js';

/** Prints an error that ends a command. Only an unexpected one gets a stack trace. */
export async function reportError(error: unknown): Promise<void> {
  if (error instanceof CommandError || error instanceof (await import('@postern/settings')).StartError)
    printError(error.message);
  else printCrash(error);
}
