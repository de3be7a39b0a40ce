import type { ServiceName } from '@postern/runtime';
import { Argument, type Command } from 'commander';
import { SERVICE_NAMES } from '../launcher/service-names.js';

export function addRebuildCommand(program: Command): void {
  program
    .command('rebuild')
    .summary('rebuild the projections from the log')
    .description(
      "Rebuilds the services' projections from the log, whether or not Postern is running. " +
        'Requests are answered from the old rows until that is done. ' +
        'Restart the gateway and policy afterwards, so that they reload their decision index.',
    )
    .addArgument(new Argument('[services...]', 'all of them unless named').choices(SERVICE_NAMES))
    .option(
      '--prune',
      'rebuild nothing, and drop the projections of other versions; stop their replicas first',
    )
    .action(async (names: ServiceName[], options: { prune?: boolean }) => {
      const { prune, rebuild } = await import('./rebuild.js');
      await (options.prune ? prune : rebuild)(names.length > 0 ? names : SERVICE_NAMES);
    });
}
