import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { eventually } from '../eventually.js';
import { programPath } from '../programs/needs.js';
import { ENTRIES, SEARCHER, SUFFIX } from './directory-entries.js';
import { closedPort } from './loopback.js';
import type { KeyPair } from './test-authority.js';

const configuration = (directory: string, withTls: boolean) => `
${['core', 'cosine', 'inetorgperson'].map((name) => `include /etc/ldap/schema/${name}.schema`).join('\n')}
attributetype ( 1.2.840.113556.1.4.2 NAME 'objectGUID' SYNTAX 1.3.6.1.4.1.1466.115.121.1.40 )
modulepath /usr/lib/ldap
moduleload back_mdb
allow bind_anon_dn
${withTls ? `TLSCertificateFile ${directory}/tls.crt\nTLSCertificateKeyFile ${directory}/tls.key` : ''}
database mdb
suffix "${SUFFIX}"
rootdn "${SEARCHER.dn}"
directory ${directory}
dbnosync
access to attrs=userPassword by * auth
access to * by * read
`;

/** Debian's OpenLDAP with the test directory. Without a key pair it refuses StartTLS and has no LDAPS. */
export async function startSlapd(keyPair?: KeyPair) {
  const directory = await mkdtemp(join(tmpdir(), 'postern-slapd-'));
  const files = {
    'slapd.conf': configuration(directory, !!keyPair),
    'entries.ldif': ENTRIES,
    'tls.crt': keyPair?.cert ?? '',
    'tls.key': keyPair?.key ?? '',
  };
  await Promise.all(Object.entries(files).map(([name, text]) => writeFile(join(directory, name), text)));
  const options = ['-f', join(directory, 'slapd.conf')];
  await promisify(execFile)(programPath('slapd'), [
    '-T',
    'add',
    ...options,
    '-l',
    join(directory, 'entries.ldif'),
  ]);

  const [port, tlsPort] = await Promise.all([closedPort(), closedPort()]);
  const urls = `ldap://127.0.0.1:${port} ${keyPair ? `ldaps://127.0.0.1:${tlsPort}` : ''}`;
  const server = spawn(programPath('slapd'), [...options, '-h', urls, '-d', 'stats'], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(server, 'exit');
  let log = '';
  server.stderr.on('data', (chunk: Buffer) => (log += chunk.toString()));
  await eventually(async () => server.exitCode !== null || accepts(keyPair ? tlsPort : port));
  if (server.exitCode !== null) throw new Error(`slapd did not start: ${log}`);

  return {
    port,
    tlsPort,
    /** A line for each connection and operation so far. */
    log: () => log,
    async close() {
      server.kill();
      await exited;
      await rm(directory, { recursive: true });
    },
  };
}

function accepts(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
