import type { Difference, RecordedChange } from '@postern/api';

const NOUNS: Record<string, string> = {
  Namespace: 'project',
  DisabledUser: 'user',
  ConfigMap: 'config map',
  RoleBinding: 'binding',
  ServiceAccount: 'service account',
};

export const nounOf = ({ object: { kind } }: RecordedChange) => NOUNS[kind] ?? kind.toLowerCase();

/** What happened, as in "ana created the binding edit". */
export function verbOf({ type, change }: RecordedChange): string {
  if (type === 'disabled-user.created') return 'disabled the';
  if (type === 'disabled-user.deleted') return 'enabled the';
  if (type === 'identity.denied') return 'recorded that the provider denies the';
  if (type.endsWith('.expired')) return 'removed the expired';
  if (type.endsWith('.terminating')) return 'began to delete the';
  return `${change === 'updated' ? 'changed' : change} the`;
}

function valueText(value: unknown): string {
  if (typeof value === 'string') return value;
  const { kind, name, namespace } = Object(value) as Record<string, unknown>;
  if (typeof kind !== 'string' || typeof name !== 'string') return JSON.stringify(value);
  return `${kind} ${typeof namespace === 'string' ? `${namespace}/` : ''}${name}`;
}

/** A difference as the lines of a diff. */
export function linesOf({ path, before, after }: Difference) {
  if (path === 'metadata.generateName') return [];
  const field = /^metadata\.annotations\[(.+)\]$/.exec(path)?.[1] ?? path;
  const line = (added: boolean, value: unknown) =>
    value === undefined ? [] : [{ added, field, text: valueText(value) }];
  return [...line(false, before), ...line(true, after)];
}
