import { badRequest, type Offboarding, type OffboardingStatus } from '@postern/api';
import type { RequestContext } from '@postern/contracts';

/** After this long, or this many results, a request starts no more work and returns a `continue`. */
const WORK_MS = 3_000;
const MAX_RESULTS = 200;

/** Whom an offboarding is about, and the moment whose access it reports: their disabling, or else now. */
export interface Leaver {
  name: string;
  position: number;
  time: number;
}

/** One request's share of an offboarding. */
export class Run {
  readonly status: OffboardingStatus = { steps: [], hidden: [], followUps: [], notes: [] };
  /** The streams that this request has changed. */
  readonly changed = new Set<string>();
  private readonly deadline = Date.now() + WORK_MS;
  private isEnded = false;

  constructor(
    readonly context: RequestContext,
    readonly spec: Offboarding['spec'],
    readonly isPreview: boolean,
  ) {}

  get isOver(): boolean {
    const { steps, followUps } = this.status;
    return this.isEnded || Date.now() > this.deadline || steps.length + followUps.length >= MAX_RESULTS;
  }

  end(): void {
    this.isEnded = true;
  }

  note(text: string): void {
    if (!this.status.notes.includes(text)) this.status.notes.push(text);
  }

  hide(kind: string): void {
    if (!this.status.hidden.includes(kind)) this.status.hidden.push(kind);
  }
}

/** Does some of one part of an offboarding. It returns the offset of the rest, if there is any. */
export type Phase = (run: Run, leaver: Leaver, offset: number) => Promise<number | undefined>;

/** Works through the phases from `spec.continue`, and sets `status.continue` unless it reaches their end. */
export async function runPhases(run: Run, leaver: Leaver, phases: Record<string, Phase>): Promise<void> {
  const all = Object.entries(phases);
  const [, from = all[0]?.[0], skipped = '0'] = /^([\w-]+):(\d{1,9})$/.exec(run.spec.continue ?? '') ?? [];
  const first = all.findIndex(([name]) => name === from);
  if (run.spec.continue && (first < 0 || run.spec.continue !== `${from}:${skipped}`))
    throw badRequest('spec.continue is not from an earlier response; start again without it');

  let offset: number | undefined = Number(skipped);
  // A request that continues always makes progress, however slow the server is.
  let mayStop = !run.spec.continue;
  for (const [name, phase] of all.slice(first)) {
    while (offset !== undefined) {
      if (mayStop && run.isOver) {
        run.status.continue = `${name}:${offset}`;
        return;
      }
      offset = await phase(run, leaver, offset);
      mayStop = true;
    }
    offset = 0;
  }
}
