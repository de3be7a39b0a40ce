import { Injectable } from '@nestjs/common';
import { AccountTokenRevocation, conflict, DisabledUser, forbidden, isStatusError } from '@postern/api';
import { Offboarding, type OffboardingStep, quote, typeMetaOf } from '@postern/api';
import { requestersOf } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { RequestDecider } from '@postern/resources';
import { withdrawRequestsOf } from '../access-requests/decide.js';
import { DisablingCheck } from './disabling-check.js';
import { LoginRevoker } from './login-revoker.js';
import { OldReplicas } from './old-replicas.js';
import type { Leaver, Run } from './run.js';
import { StepWriter, type Target } from './step-writer.js';

/** The first steps of an offboarding, which stop the person's credentials. If they are refused, nothing else is done. */
@Injectable()
export class LockOut {
  constructor(
    private readonly store: EventStore,
    private readonly decider: RequestDecider,
    private readonly writer: StepWriter,
    private readonly check: DisablingCheck,
    private readonly logins: LoginRevoker,
    private readonly oldReplicas: OldReplicas,
  ) {}

  async begin(run: Run): Promise<Leaver> {
    const { user: name, keepAccountTokens } = run.spec;
    const target: Target = { kind: DisabledUser, verb: 'create', name };
    this.writer.authorize(run, target);
    if (requestersOf(run.context).includes(name)) {
      const why = 'you would be locked out after the first step; another administrator must offboard you';
      throw forbidden(Offboarding, name, why);
    }
    if (!run.spec.continue) await this.disable(run, target);

    const disabled = await this.store.get(DisabledUser, name);
    // Only disabling protects the last administrator, so no access is removed without it.
    if (!disabled && !run.isPreview)
      throw conflict(Offboarding, name, 'the user has been enabled meanwhile; start again');
    if (!run.spec.continue) {
      const state = disabled ? 'Done' : 'Planned';
      const description = `Disable user ${quote(name)}`;
      const object = { kind: DisabledUser.kind, name };
      const tokens = keepAccountTokens ? [] : [await this.revokeAccountTokens(run, target, disabled)];
      // Disabling has already stopped the logins, and the OAuth server deletes them by itself.
      const logins = disabled && run.isPreview ? [] : [await this.revokeLogins(run)];
      const requests = await this.withdrawRequests(run, target, disabled);
      run.status.steps.push(
        { action: 'Disable', object, description, state },
        ...logins,
        ...tokens,
        requests,
      );
      const warning = await this.oldReplicas.warning();
      if (warning) run.note(warning);
    }
    if (!disabled) return { name, position: this.store.snapshot().at.position, time: Date.now() };
    const { resourceVersion, creationTimestamp = '' } = disabled.metadata;
    return { name, position: Number(resourceVersion), time: Date.parse(creationTimestamp) };
  }

  private async disable(run: Run, target: Target): Promise<void> {
    const body = { ...typeMetaOf(DisabledUser), metadata: { name: target.name }, reason: run.spec.reason };
    try {
      for (const warning of await this.writer.write(run, target, { body })) run.note(warning);
    } catch (error) {
      if (!isStatusError(error, 'AlreadyExists')) throw error;
      await this.decider.decide(run, (uow) => this.check.requireMayDisable(uow, run.context, target.name));
    }
  }

  private async revokeLogins(run: Run): Promise<OffboardingStep> {
    const step = { action: 'RevokeLogins', description: 'Delete their sessions and OAuth tokens' } as const;
    if (run.isPreview) return { ...step, state: 'Planned' };
    const message = await this.logins.revoke(run.spec.user, run.context);
    return { ...step, state: message ? 'Failed' : 'Done', message };
  }

  /** The right to disable is enough, because no request of a disabled user can be approved. */
  private async withdrawRequests(
    run: Run,
    target: Target,
    disabled: DisabledUser | undefined,
  ): Promise<OffboardingStep> {
    const context = this.writer.authorize(run, target);
    const { result: pending } = await this.decider.decide({ context, dryRun: run.isPreview }, (uow) =>
      withdrawRequestsOf(uow, target.name, context.user.name, 'The requester was offboarded.'),
    );
    const description = 'Withdraw any access requests of theirs that are pending';
    const isDone = !run.isPreview || (disabled && pending.length === 0);
    return { action: 'WithdrawRequests', description, state: isDone ? 'Done' : 'Planned' };
  }

  private async revokeAccountTokens(
    run: Run,
    target: Target,
    disabled: DisabledUser | undefined,
  ): Promise<OffboardingStep> {
    const { name } = target;
    const context = this.writer.authorize(run, target);
    const { result: wasDone } = await this.decider.decide({ context, dryRun: run.isPreview }, (uow) => {
      const earlier = uow.get(AccountTokenRevocation, name)?.metadata.resourceVersion;
      if (Number(earlier) > Number(disabled?.metadata.resourceVersion)) return true;
      const revokedAt = new Date(uow.now).toISOString();
      uow.put(AccountTokenRevocation, {
        ...typeMetaOf(AccountTokenRevocation),
        metadata: { name },
        revokedAt,
      });
      return false;
    });
    return {
      action: 'RevokeAccountTokens',
      object: { kind: AccountTokenRevocation.kind, name },
      description: 'Revoke the service account tokens that they requested from Postern',
      state: wasDone || !run.isPreview ? 'Done' : 'Planned',
    };
  }
}
