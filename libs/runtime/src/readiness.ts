import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';

const PROBE_TIMEOUT_MS = 4_000;

/** What must be so for the service to count as ready. Add to it in a constructor. */
@Injectable()
export class Readiness {
  private readonly conditions = new Map<string, () => boolean>();
  private readonly probes = new Map<string, () => Promise<unknown>>();

  /** Something that must have happened. A condition that has held once is not asked again. */
  require(name: string, holds: () => boolean): void {
    this.conditions.set(name, holds);
  }

  /** Something that must answer now. The probe throws if it does not. */
  dependOn(name: string, probe: () => Promise<unknown>): void {
    this.probes.set(name, probe);
  }

  unmet(): string[] {
    for (const [name, holds] of this.conditions) if (holds()) this.conditions.delete(name);
    return [...this.conditions.keys()];
  }

  /** The unmet conditions, and the dependencies that do not answer. */
  async awaited(): Promise<string[]> {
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
