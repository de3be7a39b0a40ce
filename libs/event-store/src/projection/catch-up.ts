import type { Logger } from '@postern/runtime';
import type { EventLog } from '../log/event-log.js';
import type { Projection } from './projection.js';

const PROGRESS_INTERVAL_MS = 2_000;
/** A projection that is further behind, as after an interrupted build, is announced like a new one. */
const QUIET_EVENTS = 1_000;

const progressText = (position: number, head: number) =>
  `${Math.min(100, Math.floor((100 * position) / head))}% of ${head} events`;

/** Returns a progress callback that reports at most once in two seconds. */
export function progressTo(head: number, report: (text: string) => void): (position: number) => void {
  let reportedAt = performance.now();
  return (position) => {
    if (performance.now() < reportedAt + PROGRESS_INTERVAL_MS) return;
    reportedAt = performance.now();
    report(progressText(position, head));
  };
}

/** Brings a projection up to the log's head before a service uses it. */
export async function catchUp(projection: Projection, log: EventLog, logger: Logger): Promise<void> {
  await projection.ensure();
  const { position: head } = await log.head();
  const from = await projection.position();
  // On a first start the log holds only what the other services have just written.
  const isBuild = from === 0 ? await log.beganBefore(performance.timeOrigin) : head - from > QUIET_EVENTS;
  const report = (text: string) => logger.info(`building the projection from the log: ${text}`);
  if (isBuild) report(progressText(from, head));
  const onProgress = progressTo(head, report);
  // It stops before the head if the log is replaced meanwhile.
  for (let before = -1, position; (position = await projection.advance()) < head && position !== before;) {
    onProgress(position);
    before = position;
  }
  if (isBuild) logger.info('the projection is built');
}
