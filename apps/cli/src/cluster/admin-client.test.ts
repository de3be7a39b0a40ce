import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AdminClient } from './admin-client.js';

const PEM = '-----BEGIN CERTIFICATE-----\nMIIB\nAAAA\n-----END CERTIFICATE-----\n';
let directory;
beforeAll(async () => (directory = await mkdtemp(join(tmpdir(), 'postern-'))));
afterAll(() => rm(directory, { recursive: true }));

async function endpointOf(cluster, ca = PEM, clusterContext = 'c') {
  const clusterKubeconfig = join(directory, 'kubeconfig');
  const config = {
    clusters: [
      { name: 'c', cluster: { server: 'https://a:6443/', 'certificate-authority': 'ca.crt', ...cluster } },
    ],
    contexts: [{ name: 'c', context: { cluster: 'c' } }],
  };
  await writeFile(join(directory, 'ca.crt'), ca);
  await writeFile(clusterKubeconfig, JSON.stringify(config));
  return (await AdminClient.open({ clusterKubeconfig, clusterContext: clusterContext ?? undefined }))
    .endpoint;
}

it.each([
  ['clean', PEM],
  ['with a BOM and CRLF', `\ufeff${PEM.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', Buffer.from(`\ufeff${PEM}`, 'utf16le')],
  ['with blank lines and spaces', PEM.replaceAll('\n', ' \n\n  ')],
  ['with a comment and a key', `# CA\n${PEM}-----BEGIN PRIVATE KEY-----\nAAAA\n-----END PRIVATE KEY-----\n`],
])('takes only the certificates from a CA file that is %s', async (_, ca) => {
  expect(await endpointOf({ 'tls-server-name': 'api' }, ca)).toEqual({
    server: 'https://a:6443',
    certificateAuthority: PEM,
    tlsServerName: 'api',
  });
});

it.each([
  [{ 'insecure-skip-tls-verify': true }, PEM, 'c', 'sets insecure-skip-tls-verify'],
  [{ server: 'https://a/clusters/east' }, PEM, 'c', 'through a proxy'],
  [{ server: 'http://a' }, PEM, 'c', 'must be an https:// URL'],
  [{}, '', 'c', 'holds no PEM certificate'],
  [{}, PEM, 'other', '--cluster-kubeconfig: context "other" does not exist'],
  [{}, PEM, null, 'has no current context with a server: pass --cluster-context'],
])('refuses kubeconfig %#', (cluster, ca, context, why) =>
  expect(endpointOf(cluster, ca, context)).rejects.toThrow(why),
);
