import type { Command } from 'commander';
import { collect, withClientOptions } from '../client/options.js';
import type { IssueOptions } from './issue.js';
import type { RevokeOptions } from './revoke.js';

export function addCertCommand(program: Command): void {
  const cert = program.command('cert').description('issue and revoke client certificates');
  withClientOptions(cert.command('issue'))
    .summary('make a client certificate for a controller or a system user')
    .description(
      'Writes <prefix>.crt, <prefix>.key and <prefix>.kubeconfig, and prints the serial number. ' +
        'The key is made here and never sent.',
    )
    .requiredOption('--user <name>', "the holder's user name")
    .option('--group <name>', 'a group of the holder; may be repeated', collect)
    .requiredOption('-o, --out <prefix>', 'where to write the three files')
    .option('--expires-in <duration>', 'such as 12h or 90d', '365d')
    .action(async (options: IssueOptions) => (await import('./issue.js')).issueCertificate(options));
  withClientOptions(cert.command('revoke'))
    .summary('refuse a client certificate from the next request on')
    .description(
      'Revokes a certificate for good, whichever authority signed it. ' +
        '"kubectl get issuedcertificates" lists those that "cert issue" made.',
    )
    .argument('<serial-or-file>', 'a serial number in hexadecimal, or the path of a certificate')
    .option('--reason <text>', 'kept with the revocation')
    .action(async (given: string, options: RevokeOptions) =>
      (await import('./revoke.js')).revokeCertificate(given, options),
    );
}
