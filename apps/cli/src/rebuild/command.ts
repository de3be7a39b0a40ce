import type { ServiceName } from '@postern/runtime';
import { Argument, type Command } from 'commander';
import { withExamples } from '../help/examples.js';
import { SERVICE_NAMES } from '../launcher/service-names.js';

export function addRebuildCommand(program: Command): void {
  withExamples(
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
      }),
    ["Rebuild one service's projections", 'postern rebuild gateway'],
    ['After an upgrade, drop the old ones', 'postern rebuild --prune'],
  );
}
