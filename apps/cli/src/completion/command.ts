import { Argument, type Command } from 'commander';
import { withExamples } from '../help/examples.js';
import { printLines } from '../terminal/print.js';
import { COMPLETE_COMMAND, type Shell, SHELLS } from './shells.js';

export function addCompletionCommands(program: Command): void {
  withExamples(
    program
      .command('completion')
      .summary('print a script that completes commands, flags and names in a shell')
      .description(
        'Prints a completion script. Tab then completes commands and flags, and the projects, roles, people ' +
          'and clusters that you may see.',
      )
      .addArgument(new Argument('<shell>', 'the shell').choices(SHELLS))
      .action(async (shell: Shell) => printLines((await import('./scripts.js')).scriptFor(shell))),
    ['In ~/.bashrc', 'eval "$(postern completion bash)"'],
    ['In ~/.zshrc, after compinit', 'source <(postern completion zsh)'],
    ['For fish, once', 'postern completion fish > ~/.config/fish/completions/postern.fish'],
  );

  // Scripts that people have saved call this, so its arguments and its output must stay compatible.
  program
    .command(COMPLETE_COMMAND, { hidden: true })
    .addArgument(new Argument('<shell>').choices(SHELLS))
    .argument('<line>', 'the command line, up to the cursor')
    .argument('[replaced]', 'the end of that line, which bash will replace')
    .action(async (shell: Shell, line: string, replaced: string | undefined) => {
      const { complete } = await import('./complete.js');
      const lines = await complete(program, shell, line, replaced);
      // A request that missed the deadline would keep the shell waiting.
      process.stdout.write(`${lines.join('\n')}\n`, () => process.exit(0));
    });
}
