import type { Command } from 'commander';
import {
  type ClientOptions,
  outputOption,
  type OutputOptions,
  withClientOptions,
} from '../client/options.js';
import type { NewProjectOptions } from './projects.js';

const work = () => import('./projects.js');

export function addProjectCommands(program: Command): void {
  withClientOptions(program.command('new-project'))
    .description('request a project, whose admin you become, and switch to it')
    .argument('<name>')
    .option('--display-name <text>', 'a name for people')
    .option('--description <text>', 'what the project is for')
    .option('--skip-config-write', 'do not switch to it')
    .addOption(outputOption())
    .action(async (name: string, options: NewProjectOptions) => (await work()).newProject(name, options));

  withClientOptions(program.command('projects'))
    .description('list the projects that you can see')
    .addOption(outputOption('name', 'wide'))
    .action(async (options: ClientOptions & OutputOptions) => (await work()).listProjects(options));

  withClientOptions(program.command('project'))
    .description('switch to a project, or print the current one')
    .argument('[name]')
    .action(async (name: string | undefined, options: ClientOptions) =>
      (await work()).useProject(name, options),
    );
}
