import { z } from 'zod';
import { isGeneratedName } from '../../generate-name.js';
import type { ObjectOf } from '../../kind.js';
import { CORE_API, defineKind, eventsOf } from '../../schema/define-kind.js';
import { flag, list, nullAsEmpty, objectReference, textOr } from '../../schema/fields.js';
import { AGE } from '../../tables/age.js';
import { readClientAnnotations } from '../oauth/redirect-annotations.js';

const secretName = textOr('', 'The name of a Secret in the same project. An entry without one is dropped.');

/** As in Kubernetes, only the name is kept. A chart whose value is unset writes an entry without one. */
const onlyNames = (references: { name: string }[]) =>
  references.flatMap(({ name }) => (name ? [{ name }] : []));

/** How the names of an account's generated secrets begin. */
export const secretPrefixesOf = (account: string) => ({
  token: `${account}-token-`,
  pullSecret: `${account}-dockercfg-`,
});

export const ServiceAccount = defineKind({
  ...CORE_API,
  kind: 'ServiceAccount',
  shortNames: ['sa'],
  namespaced: true,
  owner: 'service-accounts',
  storage: { type: 'log', events: eventsOf('service-account') },
  description: 'An identity for a program. It authenticates as system:serviceaccount:<project>:<name>.',
  fields: {
    secrets: list(
      nullAsEmpty(objectReference('A Secret. Only its name is stored.').extend({ name: secretName })),
      'The secrets that the account may use.',
    ),
    imagePullSecrets: list(
      nullAsEmpty(z.object({ name: secretName })),
      'The secrets with which it pulls images.',
    ),
    automountServiceAccountToken: flag('Stored for clusters that run pods.'),
  },
  complete: (account) => ({
    ...account,
    secrets: onlyNames(account.secrets),
    imagePullSecrets: onlyNames(account.imagePullSecrets),
  }),
  warnings: ({ metadata }) => readClientAnnotations(metadata.annotations).problems,
  columns: [{ name: 'Secrets', type: 'integer', cell: ({ secrets }) => secrets.length }, AGE],
  mergeKeys: { secrets: 'name' },
  withoutServerFields(account) {
    const prefixes = Object.values(secretPrefixesOf(account.metadata.name));
    const isOwn = ({ name }: { name: string }) => !prefixes.some((prefix) => isGeneratedName(name, prefix));
    const { secrets, imagePullSecrets } = account;
    return {
      ...account,
      secrets: onlyNames(secrets).filter(isOwn),
      imagePullSecrets: imagePullSecrets.filter(isOwn),
    };
  },
});
export type ServiceAccount = ObjectOf<typeof ServiceAccount>;
