#!/usr/bin/env node
import { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { addAppCommand } from './app/command.js';
import { addBackupCommands } from './backup/command.js';
import { addCertCommand } from './cert/command.js';
import { addClusterCommand } from './cluster/command.js';
import { CommandError } from './command-error.js';
import { addCredentialCommand } from './credential/command.js';
import { addGrantCommands } from './grants/command.js';
import { addIdpCommand } from './idp/command.js';
import { addImportCommand } from './import/command.js';
import { addInitCommand } from './init/command.js';
import { addKeysCommand } from './keys/command.js';
import { addKubeconfigCommand } from './kubeconfig/command.js';
import { addLoginCommands } from './login/command.js';
import { addMigrateCommand } from './migrate/command.js';
import { addProjectCommands } from './projects/command.js';
import { addReviewCommands } from './reviews/command.js';
import { addRebuildCommand } from './rebuild/command.js';
import { addServeCommand } from './serve/command.js';
import { addSessionsCommand } from './sessions/command.js';
import { addStartCommand } from './start/command.js';
import { addSubscriberCommand } from './subscriber/command.js';
import { printCrash } from './terminal/print.js';
import { addTokenCommand } from './token/command.js';
import { addWebhookConfigCommand } from './webhook-config/command.js';

const commands = {
  'Running Postern:': [
    addStartCommand,
    addInitCommand,
    addMigrateCommand,
    addServeCommand,
    addBackupCommands,
    addRebuildCommand,
  ],
  'Using it:': [
    addLoginCommands,
    addKubeconfigCommand,
    addCredentialCommand,
    addSessionsCommand,
    addProjectCommands,
    addGrantCommands,
    addReviewCommands,
  ],
  'Administering it:': [
    addClusterCommand,
    addImportCommand,
    addIdpCommand,
    addAppCommand,
    addCertCommand,
    addKeysCommand,
    addWebhookConfigCommand,
    addTokenCommand,
    addSubscriberCommand,
  ],
};

const program = new Command('postern')
  .description(manifest.description)
  .version(manifest.version)
  .showHelpAfterError('(add --help for more)');
for (const [heading, group] of Object.entries(commands))
  for (const add of group) add(program.commandsGroup(heading));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommandError || error instanceof (await import('@postern/settings')).StartError)
    console.error(`postern: ${error.message}`);
  else printCrash(error);
  process.exit(1);
}
