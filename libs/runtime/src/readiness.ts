import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';

const PROBE_TIMEOUT_MS = 4_000;

/** The checks that must pass for the service to be ready. Add them in `onModuleInit`. */
@Injectable()
export class Readiness {
  private readonly conditions = new Map<string, () => boolean>();
  private readonly probes = new Map<string, () => Promise<unknown>>();

  /** Something that must have happened. A condition that was true once is not checked again. */
  require(name: string, holds: () => boolean): void {
    this.conditions.set(name, holds);
  }

  /** A dependency that must respond now. The probe throws if it does not. */
  dependOn(name: string, probe: () => Promise<unknown>): void {
    this.probes.set(name, probe);
  }

  unmet(): string[] {
    for (const [name, holds] of this.conditions) if (holds()) this.conditions.delete(name);
    return [...this.conditions.keys()];
  }

  /** The unmet conditions, and the dependencies that do not respond. */
  async failingChecks(): Promise<string[]> {
    const failures = [...this.probes].map(([name, probe]) =>
      Promise.race([
        probe().then(
          () => [],
          () => [name],
        ),
        sleep(PROBE_TIMEOUT_MS, [name], { ref: false }),
      ]),
    );
    return [...this.unmet(), ...(await Promise.all(failures)).flat()];
  }
}
