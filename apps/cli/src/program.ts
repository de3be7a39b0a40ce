import type { Command } from 'commander';
import { addAccessCommand } from './access/command.js';
import { addAccessRequestCommands } from './access-requests/command.js';
import { addAppCommand } from './app/command.js';
import { addAuditCommand } from './audit/command.js';
import { addBackupCommands } from './backup/command.js';
import { addCertCommand } from './cert/command.js';
import { addClusterCommand } from './cluster/command.js';
import { addCompletionCommands } from './completion/command.js';
import { addCredentialCommand } from './credential/command.js';
import { addGrantCommands } from './grants/command.js';
import { withExamples } from './help/examples.js';
import { PosternCommand } from './help/postern-command.js';
import { addIdpCommand } from './idp/command.js';
import { addImportCommand } from './import/command.js';
import { addInitCommand } from './init/command.js';
import { addKeysCommand } from './keys/command.js';
import { addKubeconfigCommand } from './kubeconfig/command.js';
import { addLoginCommands } from './login/command.js';
import { addMigrateCommand } from './migrate/command.js';
import { addOffboardingCommands } from './offboarding/command.js';
import { addProjectCommands } from './projects/command.js';
import { addReportCommand } from './reports/command.js';
import { addReviewCommands } from './reviews/command.js';
import { addRebuildCommand } from './rebuild/command.js';
import { addRolesCommand } from './roles/command.js';
import { addServeCommand } from './serve/command.js';
import { addSessionsCommand } from './sessions/command.js';
import { addStartCommand } from './start/command.js';
import { addSubscriberCommand } from './subscriber/command.js';
import { addTokenCommand } from './token/command.js';
import { addUserCommand } from './user/command.js';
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
    addRolesCommand,
    addGrantCommands,
    addAccessRequestCommands,
    addAccessCommand,
    addReviewCommands,
    addReportCommand,
    addCompletionCommands,
  ],
  'Administering it:': [
    addAuditCommand,
    addOffboardingCommands,
    addClusterCommand,
    addImportCommand,
    addIdpCommand,
    addUserCommand,
    addAppCommand,
    addCertCommand,
    addKeysCommand,
    addWebhookConfigCommand,
    addTokenCommand,
    addSubscriberCommand,
  ],
};

export function createProgram(): Command {
  const program = new PosternCommand('postern');
  for (const [heading, group] of Object.entries(commands))
    for (const add of group) add(program.commandsGroup(heading));
  return withExamples(
    program,
    ['Log in', 'postern login localhost:8443 --certificate-authority .data/ca.crt -u ana'],
    ['Give a colleague a role for a week', 'postern grant edit ben -n shop --for 1w'],
    ["Show a command's flags and examples", 'postern grant --help'],
  );
}
