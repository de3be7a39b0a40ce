import type { Command } from 'commander';

export type Example = readonly [purpose: string, commandLine: string];

/** Ends the command's help with examples. A test checks that every command has some, and that they parse. */
export function withExamples(command: Command, ...examples: [Example, ...Example[]]): Command {
  const text = examples.map(([purpose, commandLine]) => `  # ${purpose}\n  ${commandLine}`).join('\n\n');
  return command.addHelpText('after', `\nExamples:\n${text}`);
}
