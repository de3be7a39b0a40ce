import { Argument, type Command } from 'commander';
import { SERVICE_NAMES, type ServiceName } from '../launcher/service-names.js';

export function addRebuildCommand(program: Command): void {
  program
    .command('rebuild')
    .summary('make the projections again from the log')
    .description(
      "Fills the services' projections anew from the log, whether or not Postern is running. " +
        'Requests are answered from the old rows until that is done. ' +
        'Restart the gateway and policy afterwards, so that they load their decision index anew.',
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
