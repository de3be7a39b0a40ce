import type { Argument, Command, Option } from 'commander';

/** What the words before the cursor say about the next one. */
export interface Position {
  command: Command;
  /** The flags so far, by their names in `opts()`. A repeated one has its last value. */
  options: Record<string, string | true>;
  operands: string[];
  /** The flag whose value comes next. */
  awaiting?: Option | undefined;
  /** Whether `--` has ended the flags. */
  isLiteral: boolean;
}

/** The flag that a word names, and a value that is attached, as in `--output=json`, `-ojson` or `-qn`. */
export function flagIn(command: Command, word: string): { option: Option; value?: string } | undefined {
  if (word.startsWith('--')) {
    const [, name, value] = /^([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
    const option = command.options.find(({ long }) => long === name);
    return option && { option, value };
  }
  const option = command.options.find(({ short }) => short === word.slice(0, 2));
  const rest = word.slice(2);
  if (!option || !rest) return option && { option };
  return option.required ? { option, value: rest } : flagIn(command, `-${rest}`);
}

/** Commander's own parser cannot do this, since it fails on a line that is unfinished. */
export function positionAfter(program: Command, words: readonly string[]): Position {
  const at: Position = { command: program, options: {}, operands: [], isLiteral: false };
  for (const word of words) {
    if (at.awaiting) {
      at.options[at.awaiting.attributeName()] = word;
      at.awaiting = undefined;
    } else if (word === '--' && !at.isLiteral) at.isLiteral = true;
    else if (/^-./s.test(word) && !at.isLiteral) {
      const { option, value } = flagIn(at.command, word) ?? {};
      if (option?.required && value === undefined) at.awaiting = option;
      else if (option) at.options[option.attributeName()] = value ?? true;
    } else {
      const subcommand = at.operands.length === 0 && at.command.commands.find((each) => each.name() === word);
      if (subcommand) at.command = subcommand;
      else if (word !== 'help' || at.command.commands.length === 0) at.operands.push(word);
    }
  }
  return at;
}

export function nextArgument({ command: { registeredArguments }, operands }: Position): Argument | undefined {
  const last = registeredArguments.at(-1);
  return registeredArguments[operands.length] ?? (last?.variadic ? last : undefined);
}
