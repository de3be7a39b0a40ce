import { Injectable } from '@nestjs/common';
import { Offboarding } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import { OnPost } from '@postern/resources';
import { FollowUps } from './follow-ups.js';
import { HOLDINGS } from './holdings.js';
import { LockOut } from './lock-out.js';
import { Removals } from './removals.js';
import { Run, runPhases } from './run.js';

/** Nothing records an offboarding's progress: each step looks at what is left, so any run finishes an earlier one. */
@Injectable()
export class OffboardingHandlers {
  constructor(
    private readonly lockOut: LockOut,
    private readonly removals: Removals,
    private readonly followUps: FollowUps,
  ) {}

  @OnPost(Offboarding)
  async offboard(
    offboarding: Offboarding,
    { context, dryRun = false }: ResourceCommand,
  ): Promise<Offboarding> {
    const run = new Run(context, offboarding.spec, dryRun || !offboarding.spec.confirm);
    const removals = HOLDINGS.map(
      (holding) => [holding.kind.plural, this.removals.phaseOf(holding)] as const,
    );
    const leaver = await this.lockOut.begin(run);
    await runPhases(run, leaver, { ...Object.fromEntries(removals), ...this.followUps.phases });
    return { ...offboarding, status: run.status };
  }
}
