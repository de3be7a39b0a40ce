/**
 * Bindings and grants as a policy stores them. There may be millions, so they are flat, and getters create the
 * nested objects on demand. A spread or `JSON.stringify` does not see getters.
 */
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

export class IndexedBinding implements Binding {
  readonly name: string;
  private readonly role: BoundRole;
  /** A number below 2^31 fits in its field, whereas a string would need memory of its own. */
  private readonly version: number | undefined;
  private readonly expiry: { text: string; instant: number } | undefined;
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
    const text = metadata.annotations?.[EXPIRES_AT];
    this.expiry = text === undefined ? undefined : { text, instant: expiryOf({ metadata }) };
    const grants = subjects.map(
      ({ kind, name, namespace: home }) =>
        new Grant(this, intern(kind), intern(name), home === namespace ? namespace : home),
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
      annotations: this.expiry && { [EXPIRES_AT]: this.expiry.text },
    };
  }

  get roleRef(): RoleRef {
    return this.role.ref;
  }

  get roleKey(): string {
    return this.role.key;
  }

  get expiresAt(): number {
    return this.expiry?.instant ?? NEVER;
  }

  /** One for each subject, even if it is repeated or stands for nobody. */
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

  /** The role's key in the policy. */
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

  /** This grant to a holders' group, as it applies to someone who is a member by the grant `through`. */
  heldThrough(through: Grant | undefined): Grant {
    const { owner, subjectKind, subjectName, subjectNamespace } = this;
    return through ? new HeldGrant(through, owner, subjectKind, subjectName, subjectNamespace) : this;
  }
}

class HeldGrant extends Grant {
  constructor(
    override readonly through: Grant,
    ...grant: ConstructorParameters<typeof Grant>
  ) {
    super(...grant);
  }

  /** It expires when either grant does. */
  override get expiresAt(): number {
    return Math.min(super.expiresAt, this.through.expiresAt);
  }
}
