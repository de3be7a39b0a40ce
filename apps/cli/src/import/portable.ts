/** Removes from the chosen objects what has a meaning only in the source. */
import { ANNOTATIONS, type ApiObject, ClusterRole, Identity, Namespace, parseObject } from '@postern/api';
import { ServiceAccount, User } from '@postern/api';
import { BOOTSTRAPPING_LABEL, isDefault } from './control-plane.js';
import { UNKNOWN_UID, without } from './convert.js';
import type { Findings } from './findings.js';
import { is, isBinding, keyOf, kindOf, ObjectSet, roleKeyOf } from './objects.js';
import type { Source } from './source.js';

const RENAMED_PREFIX = 'imported:';
const SOURCE_ANNOTATIONS: readonly string[] = [
  ANNOTATIONS.lastApplied,
  ANNOTATIONS.autoupdate,
  ANNOTATIONS.pullSecretName,
];

const isOfSource = (key: string) =>
  SOURCE_ANNOTATIONS.includes(key) || key.startsWith('openshift.io/sa.scc.');

function withPortableMetadata(object: ApiObject): ApiObject {
  const { name, namespace, labels = {}, annotations = {} } = object.metadata;
  const metadata = {
    name,
    namespace,
    labels: without(labels, (key) => key === BOOTSTRAPPING_LABEL),
    annotations: without(annotations, isOfSource),
  };
  return parseObject(kindOf(object), is(Namespace, object) ? { metadata } : { ...object, metadata }).object;
}

function withoutGeneratedSecrets(account: ServiceAccount, findings: Findings): ServiceAccount {
  const { name: owner, annotations } = account.metadata;
  const isOwn = ({ name }: { name: string }) => {
    // A long account name is cut short in the names of its secrets.
    const [, prefix] = /^(.+)-(?:token|dockercfg)-[a-z0-9]{5}$/.exec(name) ?? [];
    const isGenerated = prefix === owner || (name.length === 63 && owner.startsWith(prefix ?? ' '));
    return !isGenerated && name !== annotations?.[ANNOTATIONS.pullSecretName];
  };
  const own = (references: { name: string }[]) => references.filter(isOwn).map(({ name }) => ({ name }));
  const [secrets, imagePullSecrets] = [own(account.secrets), own(account.imagePullSecrets)];
  for (const name of new Set([...secrets, ...imagePullSecrets].map((secret) => secret.name)))
    findings.add(
      'note',
      `${name} of ${keyOf(account)}`,
      'the account lists this Secret, but no Secret is imported',
    );
  return { ...account, secrets, imagePullSecrets };
}

/** An identity that points at a deleted User cannot log in, and must not get the account of a later namesake. */
function withPortableUser(identity: Identity, source: Source, findings: Findings): Identity {
  const { name, uid } = identity.user;
  if (!name) return identity;
  const user = source.objects.find(User, name);
  const isStale = user
    ? uid !== UNKNOWN_UID && uid !== (user.metadata.uid ?? uid)
    : source.complete.has(User);
  if (!isStale) return { ...identity, user: { name, uid: UNKNOWN_UID } };
  findings.add('note', keyOf(identity), 'its User was deleted in the source, so it is imported without one');
  return { ...identity, user: {} };
}

/**
 * Kubernetes has no `basic-user` or `cluster-reader`, so a role of such a name there is someone's own. Merging it
 * would give its rules to the holders of Postern's role, and the other way round.
 */
function namesakesOfDefaults(chosen: ObjectSet, source: Source, here: ObjectSet): Set<string> {
  // This holds for an export of all of a cluster's roles, too.
  const hasDefault = (name: string) => isDefault(source.objects.find(ClusterRole, name));
  const roles =
    hasDefault('cluster-admin') && !hasDefault('self-provisioner') ? chosen.list(ClusterRole) : [];
  return new Set(roles.filter((role) => !isDefault(role) && isDefault(here.get(keyOf(role)))).map(keyOf));
}

export function portable(chosen: ObjectSet, source: Source, here: ObjectSet, findings: Findings): ObjectSet {
  const renamed = namesakesOfDefaults(chosen, source, here);

  function adapt(object: ApiObject): ApiObject {
    if (is(ServiceAccount, object)) return withoutGeneratedSecrets(object, findings);
    if (is(Identity, object)) return withPortableUser(object, source, findings);
    if (isBinding(object) && renamed.has(roleKeyOf(object)))
      return {
        ...object,
        roleRef: { ...object.roleRef, name: RENAMED_PREFIX + object.roleRef.name },
      } as ApiObject;
    if (!renamed.has(keyOf(object))) {
      if (is(ClusterRole, object) && !isDefault(object) && isDefault(here.get(keyOf(object))))
        findings.add(
          'note',
          keyOf(object),
          "it is added to Postern's default role of this name, for all who hold that",
        );
      return object;
    }
    const name = RENAMED_PREFIX + object.metadata.name;
    findings.add('note', keyOf(object), `Postern has a default role of this name, so it becomes ${name}`);
    return { ...object, metadata: { ...object.metadata, name } };
  }

  return ObjectSet.of([...chosen.values()].map((object) => withPortableMetadata(adapt(object))));
}
