import type { Argument, Command, Option } from 'commander';
import { printable } from '../terminal/printable.js';
import { flagIn, nextArgument, type Position, positionAfter } from './position.js';
import { type Source, sourceOf } from './sources.js';

export interface Candidate {
  /** The whole word, without quoting. */
  word: string;
  description?: string;
}

export type ValuesOf = (source: Exclude<Source, 'file'>, at: Position, typed: string) => Promise<string[]>;

/** What may stand in place of the last of these words, which follow `postern`. */
export async function candidatesFor(
  program: Command,
  words: readonly string[],
  valuesOf: ValuesOf,
): Promise<Candidate[] | 'files'> {
  const typed = words.at(-1) ?? '';
  const at = positionAfter(program, words.slice(0, -1));
  const matching = (all: Candidate[]) => all.filter(({ word }) => word.startsWith(typed));
  if (at.awaiting) return values(at, at.awaiting, typed, valuesOf);

  if (typed.startsWith('-') && !at.isLiteral) {
    const { option, value } = flagIn(at.command, typed) ?? {};
    if (!option?.required || value === undefined) return matching(flags(at.command));
    const found = await values(at, option, value, valuesOf);
    const flag = typed.slice(0, typed.length - value.length);
    return found === 'files' ? found : found.map(({ word }) => ({ word: flag + word }));
  }

  const argument = nextArgument(at);
  if (argument) return values(at, argument, typed, valuesOf);
  return at.operands.length > 0 ? [] : matching(subcommands(at.command));
}

function subcommands(command: Command): Candidate[] {
  const help = command.createHelp();
  return help
    .visibleCommands(command)
    .map((each) => ({ word: each.name(), description: help.subcommandDescription(each) }));
}

function flags(command: Command): Candidate[] {
  const options = command.createHelp().visibleOptions(command);
  return options.flatMap(({ long, description }) => (long ? { word: long, description } : []));
}

async function values(at: Position, target: Argument | Option, typed: string, valuesOf: ValuesOf) {
  const source = sourceOf(at.command, target);
  if (source === 'file') return 'files';
  const all = target.argChoices ?? (source ? await valuesOf(source, at, typed) : []);
  // Others choose these names. One must not become a flag, or act on the terminal.
  const names = [...new Set(all)].filter(
    (name) => name.startsWith(typed) && !name.startsWith('-') && printable(name) === name,
  );
  const ordinary = names.filter((name) => !name.startsWith('system:'));
  return (ordinary.length > 0 ? ordinary : names).map((word): Candidate => ({ word }));
}
