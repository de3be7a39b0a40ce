import { ANNOTATIONS, DisabledUser, Group, type Kind, reasonText, type RoleBinding } from '@postern/api';
import { ServiceAccount, type Subject, timestamp, User } from '@postern/api';
import { apiVersionOf, Cluster, clustersOf, SelfSubjectClustersReview } from '@postern/api';
import { limitAnnotations, reachesNoFurther } from '@postern/clusters';
import { expiryOf, NEVER } from '@postern/rbac';
import { ignoring } from '../client/api-client.js';
import { parseDuration, parseTime } from '../client/duration.js';
import { lookUp, may } from '../client/optional-reads.js';
import { requireRole, suggestSubject } from '../client/unknown-names.js';
import { CommandError } from '../command-error.js';
import { note, printJson, print, warn } from '../terminal/print.js';
import {
  describeClusters,
  describeSubject,
  matchingSubjects,
  readRoleRequest,
  type RoleOptions,
  type RoleRequest,
} from './role-request.js';

interface GrantOptions extends RoleOptions {
  for?: string;
  until?: string;
  reason?: string;
}

/** What the command asks of each binding. */
interface Terms {
  expiresAt: string | undefined;
  reason: string | undefined;
}

const SUBJECT_KINDS: Record<Subject['kind'], Kind> = { User, Group, ServiceAccount };

/** Whether `other` gives the role for longer, in a place where `binding` gives it. */
function outlasts(other: RoleBinding, binding: RoleBinding): boolean {
  const clusters = clustersOf(binding);
  const overlaps = clustersOf(other)?.some((cluster) => clusters?.includes(cluster) ?? true) ?? true;
  return overlaps && other.metadata.uid !== binding.metadata.uid && expiryOf(other) > expiryOf(binding);
}

/** Each subject gets a binding of its own, so that each grant has its own expiry and history. */
export async function grant(role: string, users: string[], options: GrantOptions): Promise<void> {
  const terms = { expiresAt: requestedExpiry(options), reason: requestedReason(options) };
  const request = await readRoleRequest(role, users, options);
  // The server lets a cluster-admin bind a role that does not exist, but here that is probably a typo.
  await requireRole(request.api, request.roleRef, users.at(-1));
  if (options.cluster) await refuseClusterAsUser(request, users);

  const { api, clusters } = request;
  if (clusters) await requireClusterSupport(request);
  else if (api.connection.cluster)
    warn(`this applies on every cluster; to limit it, use --on ${api.connection.cluster}`);

  const report = options.output === 'json' ? note : print;
  const items: RoleBinding[] = [];
  for (const subject of request.subjects) items.push(await grantTo(request, subject, terms, report));
  if (options.output === 'json') printJson({ apiVersion: 'v1', kind: 'List', items });
}

const nameOf = ({ kind, metadata }: RoleBinding) => `(${kind} ${metadata.name})`;

async function grantTo(request: RoleRequest, subject: Subject, terms: Terms, report: (line: string) => void) {
  const { api, kind, roleRef, clusters } = request;
  const namespace = kind.namespaced ? api.connection.namespace : undefined;
  const wanted = { metadata: { name: '', namespace, annotations: limitAnnotations(clusters) }, roleRef };
  const held = request.bindings.filter((binding) => matchingSubjects(subject, binding).length > 0);
  const existing = held.filter((binding) => reachesNoFurther(wanted, binding));
  const who = describeSubject(subject);

  const permanent = existing.find((binding) => expiryOf(binding) === NEVER);
  if (permanent) {
    const has = `${who} already has ${request.what}${describeClusters(clustersOf(permanent))}`;
    const how = nameOf(permanent);
    if (clusters && !clustersOf(permanent))
      warn(`${has} on every cluster, with no end ${how}; revoke it first to limit it`);
    else if (terms.expiresAt) warn(`${has} with no end ${how}; revoke it first to set one`);
    else report(`Unchanged: ${has} ${how}.`);
    if (terms.reason && terms.reason !== permanent.metadata.annotations?.[ANNOTATIONS.reason])
      warn(`the reason was not recorded; to set it, annotate that binding with ${ANNOTATIONS.reason}`);
    return permanent;
  }

  const { binding, formerExpiry } = await bind(request, subject, existing, terms);
  const what = request.what + describeClusters(clustersOf(binding));
  const until = terms.expiresAt ? ` until ${terms.expiresAt}` : '';
  const removed =
    formerExpiry && !until ? ` Its expiry (${formerExpiry}) was removed, so it is now permanent.` : '';
  report(`Granted ${what} to ${who}${until} ${nameOf(binding)}.${removed}`);
  for (const other of held.filter((each) => outlasts(each, binding)))
    warn(
      `${who} keeps it for longer${describeClusters(clustersOf(other))}, through the binding ${other.metadata.name}`,
    );
  const general = clusters && held.find((other) => !clustersOf(other));
  if (general) warn(`${who} also has it on the other clusters, through the binding ${general.metadata.name}`);
  // The role is granted, so a failed lookup must not fail the command.
  await warnIfUnusable(request, subject).catch((error: unknown) => {
    if (!(error instanceof CommandError)) throw error;
  });
  return binding;
}

/** `--cluster east` reads like `--on east`, but would give the role everywhere, and to a user "east" too. */
async function refuseClusterAsUser({ api }: RoleRequest, users: readonly string[]): Promise<void> {
  if ((await may(api, 'create', SelfSubjectClustersReview)) === false) return;
  const review = await api.review(SelfSubjectClustersReview).catch(ignoring(403, 404));
  for (const { name } of review?.status.clusters ?? [])
    if (users.includes(name) && typeof (await lookUp(api, User, name)) === 'string')
      throw new CommandError(
        `"${name}" is a cluster, not a user. --cluster takes no name, and means all projects; for one cluster, use --on ${name}`,
      );
}

/** An earlier server would store the annotation, ignore it, and so grant the role everywhere. */
async function requireClusterSupport({ api }: RoleRequest): Promise<void> {
  const { resources } = (await api.send('GET', `/apis/${apiVersionOf(Cluster)}`)) as {
    resources: { name: string }[];
  };
  if (!resources.some(({ name }) => name === Cluster.plural))
    throw new CommandError(
      `${api.connection.server} runs a version of Postern that has no grants for one cluster`,
    );
}

function requestedExpiry(options: GrantOptions): string | undefined {
  if (options.for !== undefined) return timestamp(Date.now() + parseDuration('--for', options.for) * 1000);
  if (options.until === undefined) return undefined;
  const until = parseTime('--until', options.until);
  if (Date.parse(until) <= Date.now()) throw new CommandError(`--until ${until} is in the past`);
  return until;
}

function requestedReason(options: GrantOptions): string | undefined {
  const reason = options.reason?.trim();
  const problem = reason === '' ? 'must not be empty' : reason && reasonText(reason);
  if (problem) throw new CommandError(`--reason ${problem}`);
  return reason;
}

/**
 * If the subject already has an expiring binding of its own for the same clusters, this changes its expiry. A
 * binding from an access request stays as it was approved.
 */
async function bind(
  { api, kind, roleRef, clusters }: RoleRequest,
  subject: Subject,
  existing: readonly RoleBinding[],
  { expiresAt, reason }: Terms,
): Promise<{ binding: RoleBinding; formerExpiry?: string | undefined }> {
  const why = reason ? { [ANNOTATIONS.reason]: reason } : undefined;
  const own = existing.find(
    (binding) =>
      binding.subjects.length === 1 &&
      clustersOf(binding)?.join() === clusters?.join() &&
      !binding.metadata.annotations?.[ANNOTATIONS.accessRequest],
  );
  if (own) {
    const { name, resourceVersion, annotations } = own.metadata;
    const metadata = { resourceVersion, annotations: { [ANNOTATIONS.expiresAt]: expiresAt ?? null, ...why } };
    // It may have expired and been deleted since it was listed.
    const updated = await api.send('PATCH', api.pathOf(kind, name), { metadata }).catch(ignoring(404));
    if (updated)
      return { binding: updated as RoleBinding, formerExpiry: annotations?.[ANNOTATIONS.expiresAt] };
  }
  const generateName = `${roleRef.name}-${subject.name}-`.toLowerCase().replace(/[^a-z0-9.]+/g, '-');
  const limits = limitAnnotations(clusters, expiresAt);
  const metadata = { generateName, annotations: why ? { ...limits, ...why } : limits };
  return { binding: await api.create(kind, { metadata, roleRef, subjects: [subject] }) };
}

/** Virtual groups and system users have no object, and most callers may not read users. */
async function warnIfUnusable({ api }: RoleRequest, subject: Subject): Promise<void> {
  const { name, namespace } = subject;
  if (name.includes(':')) return;
  const kind = SUBJECT_KINDS[subject.kind];
  if (kind === User && typeof (await lookUp(api, DisabledUser, name)) !== 'string')
    warn(`${describeSubject(subject)} is disabled, and cannot use the role`);
  else if ((await lookUp(api, kind, name, namespace)) === 'missing')
    warn(`${describeSubject(subject)} does not exist yet${await suggestSubject(api, kind, name, namespace)}`);
}
