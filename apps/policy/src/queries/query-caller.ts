import { type Kind, LocalSubjectAccessReview, SubjectAccessReview, forbidden } from '@postern/api';
import { type Attributes, CLUSTER, type Policy, type User } from '@postern/rbac';
import { Budget, authorize, describeDenial, withinBudget } from '@postern/rbac';

const on = ({ group, plural }: Kind, verb: string, namespace: string, name?: string): Attributes => ({
  verb,
  group,
  resource: plural,
  namespace,
  name,
});

/** What the caller of a query may see. Their current rights decide this, also for the past. */
export class QueryCaller {
  private readonly decided = new Map<string, boolean>();
  private readonly budget = new Budget();

  constructor(
    private readonly policy: Policy,
    readonly user: User,
    private readonly queryKind: Kind,
    private readonly now: number,
  ) {}

  /** Once the budget is exhausted, every further object is treated as unreadable. */
  mayRead(kind: Kind, name: string, namespace = CLUSTER): boolean {
    return (
      withinBudget(() => this.mayList(kind, namespace) || this.may(on(kind, 'get', namespace, name))) ?? false
    );
  }

  mayList(kind: Kind, namespace: string): boolean {
    return this.may(on(kind, 'list', namespace));
  }

  /** Whether they may review other people's access in a namespace, as its admins may. */
  mayReview(namespace: string): boolean {
    return this.may(this.reviewing(CLUSTER)) || this.may(this.reviewing(namespace));
  }

  requireReviewer(namespace: string): void {
    if (!this.mayReview(namespace)) this.deny(this.reviewing(namespace));
  }

  requireReader(kind: Kind, name: string, namespace: string): void {
    if (!this.mayRead(kind, name, namespace)) this.deny(on(kind, 'get', namespace, name));
  }

  requireLister(kind: Kind, namespace: string): void {
    if (!this.mayList(kind, namespace)) this.deny(on(kind, 'list', namespace));
  }

  private reviewing(namespace: string): Attributes {
    return on(namespace === CLUSTER ? SubjectAccessReview : LocalSubjectAccessReview, 'create', namespace);
  }

  private may(attributes: Attributes): boolean {
    const key = JSON.stringify(attributes);
    const allowed =
      this.decided.get(key) ?? authorize(this.policy, this.user, attributes, this.now, this.budget).allowed;
    this.decided.set(key, allowed);
    return allowed;
  }

  private deny(attributes: Attributes): never {
    const decision = authorize(this.policy, this.user, attributes, this.now);
    throw forbidden(this.queryKind, '', describeDenial(this.user, attributes, decision));
  }
}
