import { ANNOTATIONS, ClusterRole, Group, type Kind, Role, type RoleBinding } from '@postern/api';
import { ServiceAccount, type Subject, timestamp, User } from '@postern/api';
import { apiVersionOf, Cluster, clustersOf, SelfSubjectClustersReview } from '@postern/api';
import { limitAnnotations, reachesNoFurther } from '@postern/clusters';
import { expiryOf, NEVER } from '@postern/rbac';
import { ignoring, isApiError } from '../client/api-client.js';
import { parseDuration, parseTime } from '../client/duration.js';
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
  const expiresAt = requestedExpiry(options);
  const request = await readRoleRequest(role, users, options);
  // The server lets a cluster-admin bind a role that does not exist, but here that is probably a typo.
  await request.api
    .get<ClusterRole | Role>(options.localRole ? Role : ClusterRole, role)
    .catch(ignoring(403))
    .catch((error: unknown) => {
      if (options.localRole || !isApiError(error, 404)) throw error;
      throw new CommandError(`${error.message}; for a Role of the project, add --local-role`);
    });

  if (options.cluster) await refuseClusterAsUser(request, users);

  const { api, roleRef, clusters } = request;
  if (clusters) await requireClusterSupport(request);
  else if (api.connection.cluster)
    warn(`this applies on every cluster; to limit it, use --on ${api.connection.cluster}`);

  const namespace = options.cluster ? undefined : api.connection.namespace;
  const wanted = { metadata: { name: '', namespace, annotations: limitAnnotations(clusters) }, roleRef };
  const report = options.output === 'json' ? note : print;
  const items: RoleBinding[] = [];
  for (const subject of request.subjects) {
    const held = request.bindings.filter((binding) => matchingSubjects(subject, binding).length > 0);
    const existing = held.filter((binding) => reachesNoFurther(wanted, binding));
    const permanent = existing.find((binding) => expiryOf(binding) === NEVER);
    const binding = permanent ?? (await bind(request, subject, existing, expiresAt));
    items.push(binding);
    const [who, how] = [describeSubject(subject), `(${binding.kind} ${binding.metadata.name})`];
    const what = request.what + describeClusters(clustersOf(binding));
    if (!permanent) report(`Granted ${what} to ${who}${expiresAt ? ` until ${expiresAt}` : ''} ${how}.`);
    else if (clusters && !clustersOf(permanent))
      warn(`${who} already has ${what} on every cluster, with no end ${how}; revoke it first to limit it`);
    else if (!expiresAt) report(`Unchanged: ${who} already has ${what} ${how}.`);
    else warn(`${who} already has ${what} with no end ${how}; revoke it first to set one`);
    if (permanent) continue;
    for (const other of held.filter((each) => outlasts(each, binding)))
      warn(
        `${who} keeps it for longer${describeClusters(clustersOf(other))}, through the binding ${other.metadata.name}`,
      );
    const general = clusters && held.find((other) => !clustersOf(other));
    if (general)
      warn(`${who} also has it on the other clusters, through the binding ${general.metadata.name}`);
    await warnIfUnknown(request, subject);
  }
  if (options.output === 'json') printJson({ apiVersion: 'v1', kind: 'List', items });
}

/** `--cluster east` reads like `--on east`, but would give the role everywhere, and to a user "east" too. */
async function refuseClusterAsUser({ api }: RoleRequest, users: readonly string[]): Promise<void> {
  const review = await api.review(SelfSubjectClustersReview).catch(ignoring(403, 404));
  for (const { name } of review?.status.clusters ?? [])
    if (users.includes(name) && !(await api.get(User, name).catch(ignoring(403, 404))))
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

/** If the subject already has an expiring binding of its own for the same clusters, this changes its expiry. */
async function bind(
  { api, kind, roleRef, clusters }: RoleRequest,
  subject: Subject,
  existing: readonly RoleBinding[],
  expiresAt: string | undefined,
): Promise<RoleBinding> {
  const own = existing.find(
    (binding) => binding.subjects.length === 1 && clustersOf(binding)?.join() === clusters?.join(),
  );
  if (own) {
    const { name, resourceVersion } = own.metadata;
    const metadata = { resourceVersion, annotations: { [ANNOTATIONS.expiresAt]: expiresAt ?? null } };
    // It may have expired and been deleted since it was listed.
    const updated = await api.send('PATCH', api.pathOf(kind, name), { metadata }).catch(ignoring(404));
    if (updated) return updated as RoleBinding;
  }
  const generateName = `${roleRef.name}-${subject.name}-`.toLowerCase().replace(/[^a-z0-9.]+/g, '-');
  const annotations = limitAnnotations(clusters, expiresAt);
  return api.create(kind, { metadata: { generateName, annotations }, roleRef, subjects: [subject] });
}

/** Virtual groups and system users have no object. A 403 is ignored, since most callers may not read users. */
async function warnIfUnknown({ api }: RoleRequest, subject: Subject): Promise<void> {
  if (subject.name.includes(':')) return;
  await api.get(SUBJECT_KINDS[subject.kind], subject.name, subject.namespace).catch((error: unknown) => {
    if (isApiError(error, 404)) warn(`${describeSubject(subject)} does not exist yet`);
  });
}
