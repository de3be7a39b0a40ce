import type { ObjectOf } from '../../kind.js';
import { defineKind, eventsOf, POSTERN_API } from '../../schema/define-kind.js';
import { condition, count, flag, optionalList, optionalText, optionalTexts } from '../../schema/fields.js';
import { struct, text, time } from '../../schema/fields.js';
import { AGE } from '../../tables/age.js';
import { dnsLabel } from '../../validation/name-rules.js';
import { normalServer, validateCluster } from './cluster-rules.js';

export function conditionOf<Condition extends { type: string }>(
  { status }: { status?: { conditions?: Condition[] } },
  wanted: 'Ready' | 'Synced' | 'DriftRepaired',
): Condition | undefined {
  return status?.conditions?.find(({ type }) => type === wanted);
}

export const Cluster = defineKind({
  ...POSTERN_API,
  kind: 'Cluster',
  verbs: ['create', 'delete', 'get', 'list', 'patch', 'update', 'watch'],
  owner: 'clusters',
  storage: {
    type: 'log',
    events: eventsOf('cluster', 'checked', 'credential-renewed', 'credential-rotated'),
    sealedFields: [['token']],
    redact: ({ token, ...open }) => open,
    isWriteOnly: true,
  },
  description: 'A Kubernetes cluster that the gateway serves at /clusters/<name>.',
  nameRule: dnsLabel,
  fields: {
    spec: struct('How to reach the cluster, and which projects get a namespace there.', {
      server: text('The https URL of its API server.'),
      certificateAuthority: optionalText("The server's authorities, as PEM. By default, the system's."),
      tlsServerName: optionalText("The name in the server's certificate, if it is not that of the URL."),
      projectSelector: optionalText('A label selector. It defaults to postern.io/kubernetes=true.'),
      allProjects: flag('Selects every user project.'),
      paused: flag('Postern changes nothing in a paused cluster. Requests are still forwarded.'),
    }),
    status: struct('Set by the server.', {
      id: optionalText('The UID of its namespace kube-system.'),
      version: optionalText('Its version of Kubernetes.'),
      credentialExpiresAt: time("When Postern's credential expires, unless it is renewed."),
      credentialSecret: optionalText('The Secret in postern-system whose deletion revokes that credential.'),
      namespaces: count('How many namespaces Postern manages there.'),
      drift: optionalTexts('What differs from what Postern wants, and is not repaired yet.'),
      conditions: optionalList(condition, 'Its health.'),
    }).optional(),
    token: optionalText("A token of Postern's account in the cluster. It is never shown."),
  },
  textFormats: { spec: { certificateAuthority: 'lines' }, token: 'data' },
  complete: (cluster) => ({
    ...cluster,
    spec: { ...cluster.spec, server: normalServer(cluster.spec.server) },
  }),
  validate: validateCluster,
  // Postern renews it.
  withoutServerFields: ({ token, ...cluster }) => cluster,
  columns: [
    { name: 'Server', cell: ({ spec }) => spec.server },
    { name: 'Version', cell: ({ status }) => status?.version ?? '' },
    {
      name: 'Health',
      cell: (cluster) => conditionOf(cluster, 'Ready')?.reason ?? '',
    },
    { name: 'Paused', cell: ({ spec }) => String(spec.paused ?? false) },
    AGE,
  ],
});
export type Cluster = ObjectOf<typeof Cluster>;
