/**
 * Bindings and grants as a policy stores them. There may be millions, so they are flat, and getters create the
 * nested objects on demand. A spread or `JSON.stringify` does not see getters.
 */
import { ANNOTATIONS, clustersOf } from '@postern/api';
import { NOTHING_KEY, SEES_PROJECT_KEY } from './built-in-roles.js';
import { EXPIRES_AT, NEVER, expiryOf } from './expiry.js';
import { interning } from './interning.js';
import { type Binding, CLUSTER, type Metadata, type RoleRef, type Subject } from './model.js';
import { roleKeyOf } from './role-key.js';
import { type Principal, heldRoleIn, principalOf } from './subjects.js';

/** Up to this many subjects are rebuilt at each read. More are cached, for callers that read in a loop. */
const FEW_SUBJECTS = 8;

const subjectsByBinding = new WeakMap<IndexedBinding, readonly Subject[]>();

interface BoundRole {
  ref: RoleRef;
  key: string;
}

const intern = interning((text) => text);
const boundClusterRole = interning((name): BoundRole => ({ ref: { kind: 'ClusterRole', name }, key: name }));

function boundRole({ kind, name }: RoleRef, namespace: string): BoundRole {
  if (kind === 'ClusterRole') return boundClusterRole(name);
  const ref = { kind: intern(kind), name: intern(name) };
  return { ref, key: roleKeyOf(ref, namespace) };
}

/** Until when and where a binding applies. */
interface Limits {
  annotations: Readonly<Record<string, string>>;
  expiresAt: number;
  clusters: readonly string[] | undefined;
}

function limitsOf(metadata: Metadata): Limits | undefined {
  const { [EXPIRES_AT]: expiry, [ANNOTATIONS.clusters]: clusters } = metadata.annotations ?? {};
  if (expiry === undefined && clusters === undefined) return undefined;
  const annotations: Record<string, string> = {};
  if (expiry !== undefined) annotations[EXPIRES_AT] = expiry;
  if (clusters !== undefined) annotations[ANNOTATIONS.clusters] = intern(clusters);
  return { annotations, expiresAt: expiryOf({ metadata }), clusters: clustersOf({ metadata }) };
}

export class IndexedBinding implements Binding {
  readonly name: string;
  private readonly role: BoundRole;
  /** A number below 2^31 fits in its field, whereas a string would need memory of its own. */
  private readonly version: number | undefined;
  /** One field for both, because most bindings have neither. */
  private readonly limits: Limits | undefined;
  /** Most bindings have one subject, and an array would double what that costs. */
  private readonly oneOrMore: Grant | readonly Grant[];

  /** `namespace` is the binding's own. The policy passes one shared string for all bindings in it. */
  constructor(
    { metadata, roleRef, subjects = [] }: Binding,
    readonly namespace: string,
  ) {
    this.name = intern(metadata.name);
    this.role = boundRole(roleRef, namespace);
    this.version = metadata.resourceVersion ? Number(metadata.resourceVersion) : undefined;
    this.limits = limitsOf(metadata);
    const GrantType = this.clusters ? RestrictedGrant : Grant;
    const grants = subjects.map(
      ({ kind, name, namespace: home }) =>
        new GrantType(this, intern(kind), intern(name), home === namespace ? namespace : home),
    );
    this.oneOrMore = grants.length === 1 && grants[0] ? grants[0] : grants;
  }

  get kind(): string {
    return this.namespace === CLUSTER ? 'ClusterRoleBinding' : 'RoleBinding';
  }

  get metadata(): Metadata {
    return {
      name: this.name,
      namespace: this.namespace === CLUSTER ? undefined : this.namespace,
      resourceVersion: this.version?.toString(),
      annotations: this.limits?.annotations,
    };
  }

  get roleRef(): RoleRef {
    return this.role.ref;
  }

  get roleKey(): string {
    return this.role.key;
  }

  get expiresAt(): number {
    return this.limits?.expiresAt ?? NEVER;
  }

  /** The clusters that it names. Undefined means everywhere. */
  get clusters(): readonly string[] | undefined {
    return this.limits?.clusters;
  }

  /** One for each subject, even if it is repeated or stands for nobody. They are as Postern's own API sees them. */
  get grants(): readonly Grant[] {
    return this.oneOrMore instanceof Grant ? [this.oneOrMore] : this.oneOrMore;
  }

  get subjects(): readonly Subject[] {
    const subjects = subjectsByBinding.get(this) ?? this.grants.map(({ subject }) => subject);
    if (subjects.length > FEW_SUBJECTS) subjectsByBinding.set(this, subjects);
    return subjects;
  }
}

/** One subject's access through one binding. */
export class Grant {
  /** Where the subject is a holders' group: the grant that makes the user a member. */
  declare readonly through?: Grant;
  /** The binding's namespace, or `CLUSTER`. It is repeated here, so that skipping a grant reads no binding. */
  readonly scope: string;

  constructor(
    private readonly owner: IndexedBinding,
    private readonly subjectKind: string,
    private readonly subjectName: string,
    private readonly subjectNamespace: string | undefined,
  ) {
    this.scope = owner.namespace;
  }

  get binding(): Binding {
    return this.owner;
  }

  get subject(): Subject {
    const { subjectKind: kind, subjectName: name, subjectNamespace: namespace } = this;
    return namespace === undefined ? { kind, name } : { kind, name, namespace };
  }

  get principal(): Principal | undefined {
    return principalOf(this.subject, this.scope);
  }

  /** The key in the policy of the role that it gives. See `givesRole`. */
  get roleKey(): string {
    return this.owner.roleKey;
  }

  /** In epoch milliseconds, or `NEVER`. */
  get expiresAt(): number {
    return this.owner.expiresAt;
  }

  /** The role whose holders' group this grant makes its subject a member of. */
  get heldRole(): string | undefined {
    return heldRoleIn(this.scope, this.owner.roleRef);
  }

  /** The clusters that its binding names. Undefined means everywhere. */
  get clusters(): readonly string[] | undefined {
    return this.owner.clusters;
  }

  /** Whether it gives its binding's role. In Postern's own API, a grant that names clusters does not. */
  get givesRole(): boolean {
    return this.roleKey === this.owner.roleKey;
  }

  /** This grant as it applies on a connected cluster, if it does. */
  on(cluster: string): Grant | undefined {
    return (this.clusters?.includes(cluster) ?? true) ? this : undefined;
  }

  /** This grant to a holders' group, as it applies to someone who is a member by the grant `through`. */
  heldThrough(through: Grant | undefined): Grant {
    const { owner, subjectKind, subjectName, subjectNamespace } = this;
    return through ? new HeldGrant(this, through, owner, subjectKind, subjectName, subjectNamespace) : this;
  }
}

/**
 * The grant of a binding that names clusters, as the index holds it. It only shows its project, so a reader that
 * does not ask about a cluster never gets the role.
 */
class RestrictedGrant extends Grant {
  private readonly full: Grant;

  constructor(...grant: ConstructorParameters<typeof Grant>) {
    super(...grant);
    this.full = new Grant(...grant);
  }

  override get roleKey(): string {
    return this.scope !== CLUSTER && this.clusters?.length ? SEES_PROJECT_KEY : NOTHING_KEY;
  }

  override get heldRole(): undefined {
    return undefined;
  }

  override on(cluster: string): Grant | undefined {
    return this.full.on(cluster);
  }
}

class HeldGrant extends Grant {
  constructor(
    private readonly toHolders: Grant,
    override readonly through: Grant,
    ...grant: ConstructorParameters<typeof Grant>
  ) {
    super(...grant);
  }

  override get roleKey(): string {
    return this.toHolders.roleKey;
  }

  /** It expires when either grant does. */
  override get expiresAt(): number {
    return Math.min(super.expiresAt, this.through.expiresAt);
  }

  override on(cluster: string): Grant | undefined {
    const through = this.through.on(cluster);
    return through && this.toHolders.on(cluster)?.heldThrough(through);
  }
}
