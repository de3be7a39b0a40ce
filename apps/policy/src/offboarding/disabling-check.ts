import { Injectable } from '@nestjs/common';
import { DisabledUser, forbidden, Group, IssuedCertificate, OAUTH_CONFIG_NAME } from '@postern/api';
import { OAuthConfig, User } from '@postern/api';
import { groupProvidersOf, isPrivilegedScope, type RequestContext } from '@postern/contracts';
import { storedGroupsOf } from '@postern/decision-index';
import { type UnitOfWork, View } from '@postern/event-store';
import { Budget } from '@postern/rbac';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { RBAC_KINDS } from '../rbac/kinds.js';
import { Writer } from '../rbac/writer.js';
import { privilegedGroupsOf } from '../roles-and-bindings/provider-groups.js';
import { whyNotDisable, whyNotEnable } from './disabling-rules.js';
import { isLastAdministrator } from './last-administrator.js';
import { CERTIFICATES } from './tables.js';

const LAST_ADMINISTRATOR =
  'this would leave no permanent cluster-admin who has logged in and is not disabled; make someone else one first, or use admin.kubeconfig';

/** Applies the rules on disabling and enabling inside a decider. Each method refuses by throwing. */
@Injectable()
export class DisablingCheck {
  constructor(
    private readonly current: CurrentPolicy,
    private readonly view: View,
  ) {}

  requireMayDisable(uow: UnitOfWork, context: RequestContext, name: string): void {
    const { writer, policy, person } = this.read(uow, context, name, isPrivilegedScope);
    const denial = whyNotDisable(writer, person);
    if (denial) throw forbidden(DisabledUser, name, denial);
    if (
      !uow.get(DisabledUser, name) &&
      isLastAdministrator({ writer, context, policy, objects: uow, person })
    )
      throw forbidden(DisabledUser, name, LAST_ADMINISTRATOR);
  }

  requireMayEnable(uow: UnitOfWork, context: RequestContext, name: string): void {
    const { writer, policy, person } = this.read(uow, context, name, () => true);
    const providerGroups = () => {
      const providers = uow.get(OAuthConfig, OAUTH_CONFIG_NAME)?.spec.identityProviders ?? [];
      return groupProvidersOf(uow.get(User, name)?.identities ?? [], providers).flatMap((provider) =>
        privilegedGroupsOf(provider, policy, uow),
      );
    };
    const denial = whyNotEnable(writer, person, providerGroups);
    if (denial) throw forbidden(DisabledUser, name, denial);
  }

  /** The rules walk a person's grants across projects, so the read set has every role and binding of those. */
  private read(
    uow: UnitOfWork,
    context: RequestContext,
    name: string,
    isRead: (namespace: string) => boolean,
  ) {
    const { policy, stored } = uow.read({
      track: (reads) => {
        for (const kind of RBAC_KINDS) reads.set(kind, { namespace: isRead });
        reads.set(Group, { includes: ({ users }) => users.includes(name) });
        return { policy: this.current.get(), stored: storedGroupsOf(this.view, name) };
      },
    });
    const certified = uow
      .find(CERTIFICATES.where({ user: name }))
      .flatMap((row) => uow.get(IssuedCertificate, row.name) ?? [])
      .flatMap(({ groups, notAfter }) => (uow.now <= Date.parse(notAfter) ? groups : []));
    const groups = [...new Set([...stored, ...certified])];
    const person = { name, hasUser: !!uow.get(User, name), groups };
    return { writer: new Writer(policy, context, uow.now, new Budget()), policy, person };
  }
}
