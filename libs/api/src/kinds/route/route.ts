import { z } from 'zod';
import { omit } from '../../json.js';
import type { ObjectOf } from '../../kind.js';
import { defineKind, eventsOf } from '../../schema/define-kind.js';
import {
  anything,
  condition,
  count,
  list,
  oneOf,
  optionalList,
  optionalText,
  struct,
  text,
  textOr,
} from '../../schema/fields.js';
import { checkName, errorIf, invalidValue } from '../../validation/field-errors.js';
import { dnsSubdomain, printableName, type NameRule } from '../../validation/name-rules.js';
import { ANNOTATIONS } from '../../well-known.js';

const backend = struct('A service that would get the traffic.', {
  kind: textOr('Service', 'Always Service.'),
  name: text('The name of the service, which need not exist.'),
  weight: count('Its share of the traffic.').default(100),
});

const tls = struct('Makes the route an https one.', {
  termination: oneOf(['edge', 'passthrough', 'reencrypt'], 'Where TLS ends.'),
  certificate: optionalText('The certificate, in PEM.'),
  key: optionalText('The private key, in PEM. It is stored encrypted.'),
  caCertificate: optionalText("The certificate's chain."),
  destinationCACertificate: optionalText("The CA of the service's own certificate."),
  externalCertificate: anything('A Secret that holds the certificate.'),
  insecureEdgeTerminationPolicy: oneOf(
    ['Allow', 'None', 'Redirect'],
    'What happens to plain HTTP.',
  ).optional(),
});

const ingress = z.object({
  host: optionalText('The host under which the route is admitted.'),
  routerName: optionalText('Who admitted it.'),
  routerCanonicalHostname: optionalText("The router's own host."),
  wildcardPolicy: optionalText('The policy that was admitted.'),
  conditions: list(condition, 'Admitted is True for a route in force.'),
});

const absolutePath: NameRule = (path) =>
  path.startsWith('/') ? printableName(path) : 'path must begin with /';

export const Route = defineKind({
  group: 'route.openshift.io',
  version: 'v1',
  kind: 'Route',
  categories: ['all'],
  namespaced: true,
  hasStatusSubresource: true,
  owner: 'oauth-server',
  storage: {
    type: 'log',
    events: eventsOf('route'),
    sealedFields: [
      ['spec', 'tls', 'key'],
      ['metadata', 'annotations', ANNOTATIONS.lastApplied],
    ],
  },
  description:
    "An application's address, to which a service account's OAuth redirect can refer. No traffic is routed.",
  fields: {
    spec: struct('The address.', {
      host: optionalText('The host name. It defaults to <name>-<project>.<domain>.'),
      subdomain: optionalText("A name beneath a router's domain."),
      path: optionalText('The path, beginning with a slash.'),
      to: backend,
      alternateBackends: optionalList(backend, 'Further services.'),
      port: struct('The port of the service.', {
        targetPort: z
          .union([z.int(), z.string()], 'must be a number or a name')
          .describe('A number or a name.'),
      }).optional(),
      tls: tls.optional(),
      wildcardPolicy: oneOf(['None', 'Subdomain'], 'Whether sibling hosts are served too.').default('None'),
      httpHeaders: anything('Changes to headers.'),
    }),
    status: struct('Where the route is admitted. Set by the server.', {
      ingress: list(ingress, 'One entry for each router.'),
    }).prefault({}),
  },
  textFormats: { spec: { tls: 'lines' } },
  validate: ({ spec }, previous) => [
    // The host that Postern gives its own Route may carry a port.
    ...(spec.host === previous?.spec.host ? [] : checkName('spec.host', spec.host, dnsSubdomain)),
    ...checkName('spec.subdomain', spec.subdomain, dnsSubdomain),
    ...checkName('spec.path', spec.path, absolutePath),
    ...errorIf(
      !!spec.path && spec.tls?.termination === 'passthrough',
      invalidValue('spec.path', spec.path, 'passthrough termination does not support paths'),
    ),
  ],
  columns: [
    { name: 'Host/Port', cell: ({ spec }) => spec.host ?? '' },
    { name: 'Path', cell: ({ spec }) => spec.path ?? '' },
    {
      name: 'Services',
      cell: ({ spec }) => [spec.to, ...(spec.alternateBackends ?? [])].map(({ name }) => name).join(','),
    },
    { name: 'Port', cell: ({ spec }) => String(spec.port?.targetPort ?? '<all>') },
    {
      name: 'Termination',
      cell: ({ spec }) =>
        [spec.tls?.termination, spec.tls?.insecureEdgeTerminationPolicy].filter(Boolean).join('/'),
    },
    { name: 'Wildcard', cell: ({ spec }) => spec.wildcardPolicy },
  ],
  withoutServerFields({ metadata, spec, ...route }) {
    const host = metadata.annotations?.[ANNOTATIONS.hostGenerated] ? undefined : spec.host;
    const annotations = omit(metadata.annotations, [ANNOTATIONS.hostGenerated]);
    return { ...route, metadata: { ...metadata, annotations }, spec: { ...spec, host } };
  },
  selectableFields: ['spec.host', 'spec.path', 'spec.to.name'],
});
export type Route = ObjectOf<typeof Route>;
