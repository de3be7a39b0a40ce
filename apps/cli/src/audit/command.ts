import type { Command } from 'commander';
import { collect, outputOption, withClientOptions } from '../client/options.js';
import { lazyAction } from '../lazy-action.js';
import { withExamples } from '../help/examples.js';

export function addAuditCommand(program: Command): void {
  const audit = program
    .command('audit')
    .description('search logins, refusals, issued tokens, Secret reads and changes; -n for one project')
    .option('-u, --user <name>', 'what this user did, also while impersonating another')
    .option('--since <time>', 'from this time, such as yesterday, 2030-01-31 or "2h ago"')
    .option('--until <time>', 'before this time; a date means the start of that day')
    .option(
      '--type <type>',
      'login, login-failed, refusal, token-issued, secret-read, change, cluster-write or entries-lost; may be repeated',
      collect,
    )
    .option('--limit <count>', 'the most entries to show; 0 shows all', '50')
    .addOption(outputOption('wide'));
  withExamples(
    withClientOptions(audit),
    ['What did ana do since yesterday?', 'postern audit --user ana --since yesterday'],
    ['Who read the Secrets of a project?', 'postern audit -n shop --type secret-read'],
    ['Failed logins, with addresses and reasons', 'postern audit --type login-failed -o wide'],
  ).action(lazyAction(async () => (await import('./audit.js')).audit));
}
