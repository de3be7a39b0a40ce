import { kubeconfigOf } from './kubeconfig.js';

const server = 'https://postern.example:8443';

it('gives each cluster a context, and all of them one login', () => {
  const certificateAuthority = '# Főtanúsítvány\nPEM';
  const trust = { 'certificate-authority-data': Buffer.from(certificateAuthority).toString('base64') };
  const [east, west] = ['east', 'west'].map((name) => `postern.example:8443/clusters/${name}`);
  const user = 'ana@postern.example:8443';
  const request = { server, username: 'ana', clusters: ['east', 'west'], loginArguments: ['--web'] };
  expect(kubeconfigOf({ ...request, certificateAuthority })).toEqual({
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [east, west].map((name) => ({ name, cluster: { server: `https://${name}`, ...trust } })),
    users: [
      {
        name: user,
        user: {
          exec: {
            apiVersion: 'client.authentication.k8s.io/v1beta1',
            command: 'postern',
            args: ['credential', '--web', server, 'ana'],
            provideClusterInfo: true,
            installHint: 'Install Postern, so that the postern command is on PATH.',
          },
        },
      },
    ],
    contexts: [east, west].map((cluster) => ({ name: `ana@${cluster}`, context: { cluster, user } })),
    'current-context': `ana@${east}`,
  });
});

it('leads to Postern itself if there is no cluster, and never lets a name pass for a flag', () => {
  expect(kubeconfigOf({ server, username: '--web', clusters: [] })).toMatchObject({
    clusters: [{ cluster: { server } }],
    users: [{ user: { exec: { args: ['credential', '--', server, '--web'] } } }],
    'current-context': '--web@postern.example:8443',
  });
});
