import { type Command, InvalidArgumentError, Option } from 'commander';
import { outputOption, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

const NAME = 'the name of the cluster in Postern';
const load = () => import('./manage.js');

/** An empty value, as from an unset variable, must not stand for a default. */
function notBlank(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('It must not be empty.');
  return text;
}

const withSelectionOptions = (command: Command) =>
  command
    .option('-l, --selector <labels>', 'the projects that get a namespace there, as for kubectl -l', notBlank)
    .addOption(
      new Option('--all-projects', 'give every user project a namespace there').conflicts('selector'),
    );

const withClusterOptions = (command: Command, isRequired: boolean) =>
  command
    .addOption(
      new Option(
        '--cluster-kubeconfig <file>',
        "a kubeconfig of the cluster's administrator; it is not stored",
      )
        .argParser(notBlank)
        .makeOptionMandatory(isRequired),
    )
    .option('--cluster-context <name>', "that kubeconfig's context, in place of the current one", notBlank);

export function addClusterCommand(program: Command): void {
  const cluster = program.command('cluster').description('connect Kubernetes clusters, and operate them');
  const subcommand = (name: string) => withClientOptions(cluster.command(name));

  withExamples(
    withSelectionOptions(withClusterOptions(subcommand('add'), true))
      .summary('connect a cluster')
      .description(
        "Creates an account and admission policies in a cluster (Kubernetes 1.30 or later), and stores that account's " +
          'credential in Postern. By default, the projects labelled postern.io/kubernetes=true get a namespace there. ' +
          'It is safe to repeat.',
      )
      .argument('<name>', `${NAME}, as in /clusters/<name>`)
      .option(
        '--cluster-server <url>',
        "where Postern reaches the cluster, if not at the kubeconfig's address",
        notBlank,
      )
      .option('--take-over', 'revoke the credential of another Postern that has connected this cluster')
      .action(lazyAction(async () => (await import('./connect.js')).addCluster)),
    [
      'Connect a cluster for every project',
      'postern cluster add east --cluster-kubeconfig east-admin.kubeconfig --all-projects',
    ],
    [
      'Connect one for the projects with a label',
      'postern cluster add west --cluster-kubeconfig west-admin.kubeconfig -l env=prod',
    ],
  );
  withExamples(
    subcommand('list')
      .description('list the clusters, with their health and drift')
      .addOption(outputOption())
      .action(lazyAction(async () => (await import('./list.js')).listClusters)),
    ['Check every cluster', 'postern cluster list'],
  );
  withExamples(
    withSelectionOptions(subcommand('select'))
      .description('change which projects get a namespace in a cluster')
      .argument('<name>', NAME)
      .action(lazyAction(async () => (await load()).selectProjects)),
    ['Give the projects with a label a namespace there', 'postern cluster select east -l env=prod'],
  );
  withExamples(
    withClusterOptions(subcommand('rotate'), false)
      .summary("replace Postern's credential for a cluster, and revoke the old one")
      .description(
        "Replaces Postern's credential for a cluster, and revokes the old one. If that has expired or is rejected, " +
          'pass --cluster-kubeconfig.',
      )
      .argument('<name>', NAME)
      .action(lazyAction(async () => (await import('./connect.js')).rotateCredential)),
    ['Replace a credential that still works', 'postern cluster rotate east'],
    [
      'Replace one that has expired',
      'postern cluster rotate east --cluster-kubeconfig east-admin.kubeconfig',
    ],
  );
  withExamples(
    subcommand('pause')
      .description('stop Postern from changing anything in a cluster; requests are still forwarded')
      .argument('<name>', NAME)
      .action(lazyAction(async () => (await load()).pauseCluster)),
    ['Before maintenance', 'postern cluster pause east'],
  );
  withExamples(
    subcommand('resume')
      .description('let Postern manage a paused cluster again')
      .argument('<name>', NAME)
      .action(lazyAction(async () => (await load()).resumeCluster)),
    ['After maintenance, or after a restore', 'postern cluster resume east'],
  );
  withExamples(
    subcommand('remove')
      .description('disconnect a cluster; its namespaces and workloads stay')
      .argument('<name>', NAME)
      .action(lazyAction(async () => (await load()).removeCluster)),
    ['Take away all access through Postern', 'postern cluster remove east'],
  );
}
