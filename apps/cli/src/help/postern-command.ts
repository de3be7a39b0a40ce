import { Command, type ErrorOptions, Help, type Option } from 'commander';
import { CONNECTION_OPTIONS } from '../client/options.js';
import { printableLines } from '../terminal/printable.js';

/** Such as `postern cluster add`. */
export const fullName = (command: Command): string =>
  command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();

class PosternHelp extends Help {
  /** With the default, one long flag stops every description from wrapping at 80 columns. */
  override minWidthToWrap = 30;

  override subcommandTerm(command: Command): string {
    return command.name();
  }

  /** A command's own flags come first. */
  override groupItems<T extends Command | Option>(all: T[], visible: T[], groupOf: (item: T) => string) {
    const rank = ([heading]: [string, T[]]) => Number(heading === CONNECTION_OPTIONS);
    return new Map([...super.groupItems(all, visible, groupOf)].sort((a, b) => rank(a) - rank(b)));
  }
}

/** Rewrites one of Commander's messages as Postern words its own. */
function restyled(message: string): string {
  const quoted = (names: string) => names.replace(/[^, ]+/g, '"$&"');
  return message
    .replace(/^error: /, '')
    .replace(/(?<=^|\s)'(.*?)'(?=$|[\s.])/g, '"$1"')
    .replace(/\n\(Did you mean (one of )?(.*)\?\)$/, (_, oneOf: string | undefined, names: string) => {
      return `; did you mean ${oneOf ?? ''}${quoted(names)}?`;
    });
}

/** Every subcommand is one too, so all share a layout of help and a style of error. */
export class PosternCommand extends Command {
  override createCommand(name?: string): Command {
    return new PosternCommand(name);
  }

  override createHelp(): Help {
    return new PosternHelp();
  }

  override error(message: string, options?: ErrorOptions): never {
    const hint = `For usage and examples, run: ${fullName(this)} --help`;
    return super.error(`postern: ${printableLines(restyled(message))}\n${hint}`, options);
  }
}
