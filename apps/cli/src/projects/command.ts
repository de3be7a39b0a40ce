import type { Command } from 'commander';
import { outputOption, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

const load = () => import('./projects.js');

export function addProjectCommands(program: Command): void {
  withExamples(
    withClientOptions(program.command('new-project'))
      .description('request a project, whose admin you become, and switch to it')
      .argument('<name>')
      .option('--display-name <text>', 'a name for people')
      .option('--description <text>', 'what the project is for')
      .option('--skip-config-write', 'do not switch to it')
      .addOption(outputOption())
      .action(lazyAction(async () => (await load()).newProject)),
    ['Create a project, and switch to it', 'postern new-project shop --display-name "The shop"'],
  );

  withExamples(
    withClientOptions(program.command('projects'))
      .description('list the projects that you can see')
      .addOption(outputOption('name', 'wide'))
      .action(lazyAction(async () => (await load()).listProjects)),
    ['Also show who requested each', 'postern projects -o wide'],
  );

  withExamples(
    withClientOptions(program.command('project'))
      .description('switch to a project, or print the current one')
      .argument('[name]')
      .action(lazyAction(async () => (await load()).useProject)),
    ['Print the current project', 'postern project'],
    ['Switch to another', 'postern project shop'],
  );
}
