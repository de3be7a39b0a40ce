import { ANNOTATIONS, ClusterRole, Group, type Kind, Role, type RoleBinding } from '@postern/api';
import { ServiceAccount, type Subject, timestamp, User } from '@postern/api';
import { ApiError, ignoring } from '../client/api-client.js';
import { parseDuration, parseTime } from '../client/duration.js';
import { CommandError } from '../command-error.js';
import { note, printJson, say, warn } from '../terminal/print.js';
import {
  describeSubject,
  mentionsOf,
  readRoleRequest,
  type RoleOptions,
  type RoleRequest,
} from './role-request.js';

export interface GrantOptions extends RoleOptions {
  for?: string;
  until?: string;
}

const SUBJECT_KINDS: Record<Subject['kind'], Kind> = { User, Group, ServiceAccount };

const expiryOf = ({ metadata }: RoleBinding) => metadata.annotations?.[ANNOTATIONS.expiresAt];

const outlasts = (other: RoleBinding, binding: RoleBinding) =>
  other.metadata.uid !== binding.metadata.uid &&
  Date.parse(expiryOf(other) ?? '') > Date.parse(expiryOf(binding) ?? '');

/** Each subject gets a binding of its own, so that each grant has its own expiry and history. */
export async function grant(role: string, users: string[], options: GrantOptions): Promise<void> {
  const expiresAt = requestedExpiry(options);
  const request = await readRoleRequest(role, users, options);
  // The server lets a cluster-admin bind a role that does not exist, which here would be a slip.
  await request.api
    .get<ClusterRole | Role>(options.localRole ? Role : ClusterRole, role)
    .catch(ignoring(403))
    .catch((error: unknown) => {
      if (options.localRole || !(error instanceof ApiError && error.code === 404)) throw error;
      throw new CommandError(`${error.message}; for a Role of the project, add --local-role`);
    });

  const report = options.output === 'json' ? note : say;
  const items: RoleBinding[] = [];
  for (const subject of request.subjects) {
    const held = request.bindings.filter((binding) => mentionsOf(subject, binding).length > 0);
    const lasting = held.find((binding) => !expiryOf(binding));
    const binding = lasting ?? (await bind(request, subject, held, expiresAt));
    items.push(binding);
    const [who, how] = [describeSubject(subject), `(${binding.kind} ${binding.metadata.name})`];
    if (!lasting)
      report(`Granted ${request.what} to ${who}${expiresAt ? ` until ${expiresAt}` : ''} ${how}.`);
    else if (!expiresAt) report(`Unchanged: ${who} already has ${request.what} ${how}.`);
    else warn(`${who} already has ${request.what} with no end ${how}; revoke it first to set one`);
    if (lasting) continue;
    for (const { metadata } of held.filter((other) => outlasts(other, binding)))
      warn(`${who} keeps it for longer, through the binding ${metadata.name}`);
    await warnIfUnknown(request, subject);
  }
  if (options.output === 'json') printJson({ apiVersion: 'v1', kind: 'List', items });
}

function requestedExpiry(options: GrantOptions): string | undefined {
  if (options.for !== undefined) return timestamp(Date.now() + parseDuration('--for', options.for) * 1000);
  if (options.until === undefined) return undefined;
  const until = parseTime('--until', options.until);
  if (Date.parse(until) <= Date.now()) throw new CommandError(`--until ${until} is in the past`);
  return until;
}

/** Granting again moves the end of the subject's own expiring binding. */
async function bind(
  { api, kind, roleRef }: RoleRequest,
  subject: Subject,
  held: readonly RoleBinding[],
  expiresAt: string | undefined,
): Promise<RoleBinding> {
  const own = held.find(({ subjects }) => subjects.length === 1);
  if (own) {
    const { name, resourceVersion } = own.metadata;
    const metadata = { resourceVersion, annotations: { [ANNOTATIONS.expiresAt]: expiresAt ?? null } };
    // It may have expired, and gone, since it was listed.
    const moved = await api.send('PATCH', api.pathOf(kind, name), { metadata }).catch(ignoring(404));
    if (moved) return moved as RoleBinding;
  }
  const generateName = `${roleRef.name}-${subject.name}-`.toLowerCase().replace(/[^a-z0-9.]+/g, '-');
  const annotations = expiresAt ? { [ANNOTATIONS.expiresAt]: expiresAt } : undefined;
  return api.create(kind, { metadata: { generateName, annotations }, roleRef, subjects: [subject] });
}

/** Virtual groups and system users have no object, and most callers may not look. */
async function warnIfUnknown({ api }: RoleRequest, subject: Subject): Promise<void> {
  if (subject.name.includes(':')) return;
  const path = api.pathOf(SUBJECT_KINDS[subject.kind], subject.name, subject.namespace);
  await api.send('GET', path).catch((error: unknown) => {
    if (error instanceof ApiError && error.code === 404)
      warn(`${describeSubject(subject)} does not exist yet`);
  });
}
