import { type Attributes, MASTERS, type Policy, type Rule, type User } from '@postern/rbac';
import { authorize, cover, rulesOf } from '@postern/rbac';

/** The rights of someone who writes a role or a binding, at one instant. */
export class Writer {
  constructor(
    readonly policy: Policy,
    readonly user: User,
    readonly now: number,
  ) {}

  /** The same writer at the last instant before `expiry`. Rights only run out, so what is left then holds until then. */
  until(expiry: number): Writer {
    return new Writer(this.policy, this.user, Math.max(this.now, expiry - 1));
  }

  get isMaster(): boolean {
    return this.user.groups.includes(MASTERS);
  }

  may(attributes: Attributes): boolean {
    return authorize(this.policy, this.user, attributes, this.now).allowed;
  }

  /** The part of the rules that the writer does not hold in a namespace. As upstream, scopes play no part. */
  lacks(rules: readonly Rule[], namespace: string): Rule[] {
    return this.isMaster
      ? []
      : cover(rulesOf(this.policy, this.user, namespace, this.now).rules, rules).lacking;
  }
}
