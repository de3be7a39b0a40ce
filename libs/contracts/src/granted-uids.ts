// Consents, codes and tokens name their client and their scopes' projects. These annotations say which ones.
import type { ApiObject } from '@postern/api';
import { parseScope } from '@postern/rbac';

export const CLIENT_UID = 'postern.io/client-uid';
/** `<project>=<uid>&…`, for the projects of role scopes that existed when the scopes were granted. */
export const PROJECT_UIDS = 'postern.io/project-uids';

type Granted = ApiObject & { scopes: string[] };
type Identifiers = Pick<ApiObject['metadata'], 'uid' | 'creationTimestamp'>;
export type ProjectNamed = (name: string) => ApiObject | undefined;

/** Release 0.1 recorded no UIDs. An object that is newer than one of its records cannot be the one that the record means. */
const predates = ({ creationTimestamp = '' }: Identifiers, { metadata }: ApiObject) =>
  creationTimestamp <= (metadata.creationTimestamp ?? '');

/** Whether the record belongs to this client, and not to an earlier client of the same name. */
export function isGrantedTo(record: ApiObject, client: Identifiers): boolean {
  const uid = record.metadata.annotations?.[CLIENT_UID];
  return uid === undefined ? predates(client, record) : uid === client.uid;
}

function projectOf(text: string): string | undefined {
  const scope = parseScope(text);
  return scope?.type === 'role' && scope.namespace !== '*' ? scope.namespace : undefined;
}

export function recordedProjects({ metadata }: ApiObject): Map<string, string> | undefined {
  const text = metadata.annotations?.[PROJECT_UIDS];
  return text === undefined ? undefined : new Map(new URLSearchParams(text));
}

/** The record's scopes, without those whose project's name has passed to another project. It may be empty. */
export function scopesInForce(record: Granted, projectNamed: ProjectNamed): string[] {
  const recorded = recordedProjects(record);
  return record.scopes.filter((scope) => {
    const name = projectOf(scope);
    const project = name === undefined ? undefined : projectNamed(name)?.metadata;
    if (!project) return true;
    return recorded ? (recorded.get(project.name) ?? project.uid) === project.uid : predates(project, record);
  });
}

/** The annotation for these scopes, if they name a project. A UID in `kept` is used in place of the current one. */
export function projectUidsOf(
  scopes: readonly string[],
  projectNamed: ProjectNamed,
  kept?: ReadonlyMap<string, string>,
): Record<string, string> {
  const names = new Set(scopes.flatMap((scope) => projectOf(scope) ?? []));
  const uids = new URLSearchParams();
  for (const name of names) {
    const uid = kept?.get(name) ?? projectNamed(name)?.metadata.uid;
    if (uid) uids.append(name, uid);
  }
  return names.size > 0 ? { [PROJECT_UIDS]: String(uids) } : {};
}
