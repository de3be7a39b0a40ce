import type { Command } from 'commander';
import { withExamples } from '../help/examples.js';

export function addStartCommand(program: Command): void {
  withExamples(
    program
      .command('start')
      .summary('run all of Postern, with its own PostgreSQL and NATS')
      .description(
        'Runs every service in one process, with PostgreSQL and NATS as its children, until interrupted. ' +
          'State is kept in POSTERN_DATA_DIR (./.data), and the API listens on POSTERN_PORT (8443).',
      )
      .action(async () => (await import('./start.js')).start()),
    ['Run Postern at https://localhost:8443', 'postern start'],
    ['Use another port and directory', 'POSTERN_PORT=9443 POSTERN_DATA_DIR=demo postern start'],
  );
}
