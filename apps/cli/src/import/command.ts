import { type Command, Option } from 'commander';
import { collect, outputOption, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { reportError } from '../report-error.js';
import { EXIT } from './findings.js';
import type { ImportOptions } from './import.js';

export function addImportCommand(program: Command): void {
  const fromCluster = (flags: string, description: string) =>
    new Option(flags, description).conflicts('filename');

  withExamples(
    withClientOptions(program.command('import'))
      .description('move projects, people, roles and bindings in, from files or from a cluster')
      .option('-f, --filename <path>', 'manifests to import: a file, a folder or -; may be repeated', collect)
      .option('-R, --recursive', 'also read the folders within a folder')
      .addOption(fromCluster('--from-context <name>', 'the OpenShift or Kubernetes context to read'))
      .addOption(fromCluster('--from-kubeconfig <file>', 'the kubeconfig that has that context'))
      .option('--project <name>', 'only this project and what it needs; may be repeated', collect)
      .option('--include-reserved', 'also projects such as kube-system and openshift-*, and their accounts')
      .option('--overwrite', 'replace objects that exist here and differ, except the defaults')
      .option('--dry-run', 'show the preview, and write nothing')
      .addOption(new Option('-y, --yes', 'write without asking').conflicts('dryRun'))
      .option('-v, --verbose', 'list every object and every rule')
      .addOption(outputOption())
      .exitOverride(({ exitCode }) => process.exit(exitCode && EXIT.failed))
      .action(async (options: ImportOptions) => {
        try {
          process.exitCode = await (await import('./import.js')).runImport(options);
        } catch (error) {
          await reportError(error);
          process.exitCode = EXIT.failed;
        }
      }),
    ['Preview what a cluster would bring', 'postern import --from-kubeconfig old.kubeconfig --dry-run'],
    ['Import one project and what it needs', 'postern import --from-context prod --project shop'],
    ['Import files without asking', 'postern import -f export.yaml --yes'],
  );
}
