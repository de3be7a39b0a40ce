import type { Command } from 'commander';
import { withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

export function addWebhookConfigCommand(program: Command): void {
  withExamples(
    withClientOptions(program.command('webhook-config'))
      .summary("write the files with which a kube-apiserver uses Postern's webhooks")
      .description(
        'Creates a service account that may do nothing but call the two webhooks, writes the configuration ' +
          'that holds its token, and prints the flags for the kube-apiserver. It may be run again.',
      )
      .option('--name <cluster>', "the cluster's name, for its account and for --on", 'default')
      .option('--output-dir <directory>', 'where to write the files', 'postern-webhooks')
      .option(
        '--install-dir <directory>',
        'where the kube-apiserver will find them',
        '/etc/kubernetes/postern',
      )
      .option('--url <url>', "the API as the kube-apiserver reaches it, in place of this command's server")
      .action(lazyAction(async () => (await import('./write.js')).writeWebhookConfig)),
    ['Write the files for a cluster', 'postern webhook-config --name east --url https://postern.example.org'],
  );
}
