import { type Kind, LocalSubjectAccessReview, SubjectAccessReview, forbidden } from '@postern/api';
import { type Attributes, CLUSTER, type Policy, type User, authorize, describeRefusal } from '@postern/rbac';

const on = ({ group, plural }: Kind, verb: string, namespace: string, name?: string): Attributes => ({
  verb,
  group,
  resource: plural,
  namespace,
  name,
});

/** What the asker of a question may learn. It follows from their rights of today, also for the past. */
export class Asker {
  constructor(
    private readonly policy: Policy,
    readonly user: User,
    private readonly question: Kind,
  ) {}

  mayRead(kind: Kind, name: string, namespace = CLUSTER): boolean {
    return this.may(on(kind, 'get', namespace, name)) || this.mayList(kind, namespace);
  }

  mayList(kind: Kind, namespace: string): boolean {
    return this.may(on(kind, 'list', namespace));
  }

  /** Whether they may ask about other people's access in a namespace, as its admins may. */
  mayReview(namespace: string): boolean {
    return this.may(this.reviewing(namespace)) || this.may(this.reviewing(CLUSTER));
  }

  requireReviewer(namespace: string): void {
    if (!this.mayReview(namespace)) this.refuse(this.reviewing(namespace));
  }

  requireReader(kind: Kind, name: string, namespace: string): void {
    if (!this.mayRead(kind, name, namespace)) this.refuse(on(kind, 'get', namespace, name));
  }

  private reviewing(namespace: string): Attributes {
    return on(namespace === CLUSTER ? SubjectAccessReview : LocalSubjectAccessReview, 'create', namespace);
  }

  private may(attributes: Attributes): boolean {
    return authorize(this.policy, this.user, attributes, Date.now()).allowed;
  }

  private refuse(attributes: Attributes): never {
    const decision = authorize(this.policy, this.user, attributes, Date.now());
    throw forbidden(this.question, '', describeRefusal(this.user, attributes, decision));
  }
}
