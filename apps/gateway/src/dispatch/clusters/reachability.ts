import { setTimeout as sleep } from 'node:timers/promises';

/** A cluster that has answered this recently is not probed. */
const RECENT_MS = 1_000;
/** How long a request waits for a cluster that is known to be silent. */
const RECOVERY_WAIT_MS = 500;

/**
 * Tells a slow cluster from one that has gone silent. A request cannot tell by itself: on a connection that is
 * already open, both just take long.
 */
export class Reachability {
  isSilent = false;
  private heardAt = -Infinity;
  private probing: Promise<void> | undefined;

  /** `probe` opens a new connection, and says whether anything answered in time. */
  constructor(private readonly probe: () => Promise<boolean>) {}

  heard(): void {
    this.heardAt = performance.now();
    this.isSilent = false;
  }

  /** For a request that has waited a while. All such requests share one probe. */
  async hasGoneSilent(): Promise<boolean> {
    if (performance.now() >= this.heardAt + RECENT_MS) await this.sharedProbe();
    return this.isSilent;
  }

  /** For a new request while the cluster is silent. */
  async hasRecovered(): Promise<boolean> {
    await Promise.race([this.sharedProbe(), sleep(RECOVERY_WAIT_MS, undefined, { ref: false })]);
    return !this.isSilent;
  }

  private sharedProbe(): Promise<void> {
    const start = performance.now();
    return (this.probing ??= this.probe().then((hasAnswered) => {
      this.probing = undefined;
      if (hasAnswered) this.heard();
      else if (this.heardAt < start) this.isSilent = true;
    }));
  }
}
