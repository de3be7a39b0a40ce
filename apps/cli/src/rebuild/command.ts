import { Argument, type Command } from 'commander';
import { SERVICE_NAMES, type ServiceName } from '../launcher/service-names.js';

export function addRebuildCommand(program: Command): void {
  program
    .command('rebuild')
    .summary('make the projections again from the log')
    .description(
      "Empties the services' projections and fills them from the log, whether or not Postern is running. " +
        'A service reads its projection when it starts.',
    )
    .addArgument(new Argument('[services...]', 'all of them unless named').choices(SERVICE_NAMES))
    .action(async (names: ServiceName[]) =>
      (await import('./rebuild.js')).rebuild(names.length > 0 ? names : SERVICE_NAMES),
    );
}
