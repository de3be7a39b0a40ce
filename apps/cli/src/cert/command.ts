import type { Command } from 'commander';
import { collect, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

export function addCertCommand(program: Command): void {
  const cert = program.command('cert').description('issue and revoke client certificates');
  withExamples(
    withClientOptions(cert.command('issue'))
      .summary('issue a client certificate for a controller or a system user')
      .description(
        'Writes <prefix>.crt, <prefix>.key and <prefix>.kubeconfig, and prints the serial number. ' +
          'The key is generated locally and never sent.',
      )
      .requiredOption('--user <name>', "the holder's user name")
      .option('--group <name>', 'a group of the holder; may be repeated', collect)
      .requiredOption('-o, --out <prefix>', 'where to write the three files')
      .option('--expires-in <duration>', 'such as 12h or 90d', '365d')
      .action(lazyAction(async () => (await import('./issue.js')).issueCertificate)),
    [
      'Write deployer.crt, deployer.key and deployer.kubeconfig',
      'postern cert issue --user deployer --group ci --expires-in 90d --out deployer',
    ],
  );
  withExamples(
    withClientOptions(cert.command('revoke'))
      .summary('revoke a client certificate, with immediate effect')
      .description(
        'Revokes a certificate permanently, whichever CA signed it. ' +
          '"kubectl get issuedcertificates" lists those that "cert issue" issued.',
      )
      .argument('<serial-or-file>', 'a serial number in hexadecimal, or the path of a certificate')
      .option('--reason <text>', 'kept with the revocation')
      .action(lazyAction(async () => (await import('./revoke.js')).revokeCertificate)),
    ['Revoke a certificate by its file', 'postern cert revoke deployer.crt --reason "Laptop lost"'],
  );
}
