import { ANNOTATIONS, clustersOf, didYouMean, type RoleBinding, type Subject } from '@postern/api';
import { isRevocableOn, revokeOn } from '@postern/clusters';
import { expiryOf } from '@postern/rbac';
import { requireRole } from '../client/unknown-names.js';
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
import { howStillHeld } from './still-held.js';

interface Named {
  binding: string;
  subjects: Subject[];
}

const namedIn = (binding: RoleBinding, subjects: readonly Subject[]) =>
  subjects.filter((subject) => matchingSubjects(subject, binding).length > 0);

export async function revoke(role: string, users: string[], options: RoleOptions): Promise<void> {
  const request = await readRoleRequest(role, users, options);
  const { subjects, clusters, bindings, what } = request;
  const report = options.output === 'json' ? note : print;
  const revoked: Named[] = [];

  for (const binding of bindings) {
    const named = namedIn(binding, subjects);
    if (named.length === 0 || !isRevocableOn(binding, clusters)) continue;
    const keptOn = await removeFrom(request, binding, named);
    const { name, annotations } = binding.metadata;
    revoked.push({ binding: name, subjects: named });
    const where = describeClusters(clustersOf(binding)?.filter((cluster) => !keptOn.includes(cluster)));
    const kept = keptOn.length > 0 ? ` It stays${describeClusters(keptOn)}.` : '';
    report(
      `Revoked ${what}${where} from ${named.map(describeSubject).join(', ')} (${binding.kind} ${name}).${kept}`,
    );
    if (annotations?.[ANNOTATIONS.autoupdate] === 'true')
      warn(
        `the next start restores the default subjects of ${name}, unless it has ${ANNOTATIONS.autoupdate}=false`,
      );
  }
  const remaining = remainingOf(request);
  const warnings: string[] = [];
  for (const subject of subjects)
    if (!remaining.some((each) => each.subjects.includes(subject)))
      warnings.push(...(await howStillHeld(request, subject)));
  if (options.output === 'json')
    printJson({ revoked, ...(clusters && { remaining }), ...(warnings.length > 0 && { warnings }) });
  warnings.forEach(warn);

  if (remaining.length > 0) {
    const through = remaining.map(
      (each) => `${each.binding} (${each.subjects.map(describeSubject).join(', ')})`,
    );
    throw new CommandError(
      `${what} is still granted${describeClusters(clusters)}, by what applies everywhere: ${through.join(', ')}; revoke it without --on, and grant it again on the other clusters`,
    );
  }

  const untouched = subjects.filter((subject) => !revoked.some((each) => each.subjects.includes(subject)));
  if (untouched.length > 0) throw await nothingToRevoke(request, untouched, options);
}

async function nothingToRevoke(request: RoleRequest, subjects: Subject[], options: RoleOptions) {
  const { api, roleRef, bindings, clusters, what } = request;
  // A binding may name a role that does not exist.
  if (bindings.length === 0) await requireRole(api, roleRef);
  const holders = bindings.flatMap((binding) => binding.subjects);
  const [similar] = subjects.flatMap(({ kind, name }) => {
    const names = holders.filter((holder) => holder.kind === kind).map((holder) => holder.name);
    return (!names.includes(name) && didYouMean(name, names)) || [];
  });
  const local = options.localRole || options.cluster ? '' : ', and a Role of the project needs --local-role';
  const hint = similar ?? `; postern why shows where a right comes from${local}`;
  const who = subjects.map(describeSubject).join(', ');
  return new CommandError(`no binding gives ${what}${describeClusters(clusters)} to ${who}${hint}`);
}

/** Returns the clusters on which the subjects keep the role. */
async function removeFrom(
  { api, kind, clusters }: RoleRequest,
  binding: RoleBinding,
  named: readonly Subject[],
): Promise<string[]> {
  const removed = named.flatMap((subject) => matchingSubjects(subject, binding));
  const { changed, keptOn, rest } = revokeOn(binding, removed, clusters);
  const { name, uid, resourceVersion, annotations } = binding.metadata;
  // A deleted default binding would come back with all its subjects at the next start.
  if (changed.subjects.length > 0 || annotations?.[ANNOTATIONS.autoupdate] !== undefined)
    await api.send('PUT', api.pathOf(kind, name), changed);
  else await api.send('DELETE', api.pathOf(kind, name), { preconditions: { uid, resourceVersion } });
  if (rest)
    await api.create(kind, rest).catch((error: unknown) => {
      if (!(error instanceof CommandError)) throw error;
      const lost = `${named.map(describeSubject).join(', ')} lost the role${describeClusters(keptOn)} too`;
      throw new CommandError(`${lost}, because it could not be granted again there: ${error.message}`);
    });
  return keptOn;
}

/** What `--on` cannot take away: the bindings of these subjects that apply everywhere. */
function remainingOf({ clusters, subjects, bindings }: RoleRequest): Named[] {
  if (!clusters) return [];
  return bindings
    .filter((binding) => !clustersOf(binding) && Date.now() < expiryOf(binding))
    .map((binding) => ({ binding: binding.metadata.name, subjects: namedIn(binding, subjects) }))
    .filter((each) => each.subjects.length > 0);
}
