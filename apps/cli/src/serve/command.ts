import type { ServiceName } from '@postern/runtime';
import { Argument, type Command } from 'commander';
import { withExamples } from '../help/examples.js';
import { SERVICE_NAMES } from '../launcher/service-names.js';

export function addServeCommand(program: Command): void {
  withExamples(
    program
      .command('serve')
      .summary('run one service on external PostgreSQL and NATS')
      .description(
        'Runs one service until interrupted. It needs POSTERN_DATABASE_URL, POSTERN_NATS_URL, ' +
          'and the keys that "postern init" created, in POSTERN_DATA_DIR.',
      )
      .addArgument(new Argument('<service>', 'the service to run').choices(SERVICE_NAMES))
      .action(async (name: ServiceName) => (await import('./serve.js')).serve(name)),
    ['Run a replica of the gateway', 'postern serve gateway'],
  );
}
