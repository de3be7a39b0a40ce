import type { SubjectReference } from '@postern/api';

export type SubjectKind = SubjectReference['kind'];

export const KIND_LABELS: Record<SubjectKind, string> = {
  User: 'User',
  Group: 'Group',
  ServiceAccount: 'Service account',
};

export const subjectLabel = ({ kind, name, namespace }: SubjectReference) =>
  kind === 'ServiceAccount' && namespace ? `${namespace}/${name}` : name;

/** The opposite of {@link subjectLabel}. An account without a project is in `project`. */
export function parseSubject(kind: SubjectKind, typed: string, project: string): SubjectReference {
  const name = typed.trim();
  if (kind !== 'ServiceAccount') return { kind, name };
  const [, namespace = project, account = name] =
    /^(?:system:serviceaccount:)?([^:/]+)[:/](.+)$/.exec(name) ?? [];
  return { kind, name: account, namespace };
}

export const accountUserName = ({ namespace = '', name }: { namespace?: string; name: string }) =>
  `system:serviceaccount:${namespace}:${name}`;
