import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { startPostgres } from '@postern/embedded-servers';
import { createLogger } from '@postern/runtime';
import { readSettings } from '@postern/settings';
import { openSite, programSettings } from '@postern/testing';
/* eslint-disable @nx/enforce-module-boundaries -- The library keeps these private, so that no service bypasses its store. */
import { Database } from '../../libs/database/src/database.js';
import { migrate } from '../../libs/database/src/migrations.js';
import { Appender } from '../../libs/event-store/src/log/appender.js';
import { cursorOf, START, streamOf } from '../../libs/event-store/src/log/cursor.js';
import { LOG_MIGRATIONS, LOG_SCHEMA } from '../../libs/event-store/src/log/log-migrations.js';
/* eslint-enable @nx/enforce-module-boundaries */
import { closingAfter } from './closing.js';
import { figure, report } from './report.js';
import { scaled } from './size.js';
import { ratePerSecond, takingTurns } from './timing.js';
import { binding, times, user } from './workload.js';

const ROUNDS = 3;
const TURN_SECONDS = scaled(2_000, 200) / 1000;
const EARLIER_EVENTS = 10_000;
const MOST_APPENDERS = 4;
/** As many as share one commit. */
const MANY_WAITING = 64;

const CASES = [1, 10].flatMap((events) =>
  [1, MOST_APPENDERS].flatMap((appenders) =>
    [1, MANY_WAITING].map((waiting) => ({ events, appenders, waiting })),
  ),
);

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** About 900 bytes once it is stored. */
function bindingCreated(n: number) {
  const [name, namespace] = [`visitors${n}`, `p${n % 10_000}`];
  const metadata = { name, namespace, uid: randomUUID(), creationTimestamp: '2026-01-01T00:00:00Z' };
  const object = { ...binding(name, namespace, 'view', [user(`visitor${n}`), user(`guest${n}`)]), metadata };
  return { type: 'role-binding.created', change: 'created', object };
}

/** Appends new bindings, each time as a decision that has seen the newest acknowledged event. */
class Writer {
  head = START;
  created = 0;

  async append(appender: Appender, count: number) {
    const events = times(count, () => bindingCreated(this.created++));
    const stored = await appender.append({
      origin: { actor: { name: 'system:admin' }, requestId: randomUUID().slice(0, 16) },
      events,
      reads: { at: this.head, streams: new Set(events.map(({ object }) => streamOf(object))), sets: [] },
      authorization: [],
      bytes: JSON.stringify(events).length,
      sealedRows: [],
      erasedIds: [],
    });
    assert.ok(Array.isArray(stored), `an append was refused: ${stored}`);
    const last = cursorOf(stored.at(-1));
    if (last.position > this.head.position) this.head = last;
  }
}

async function measureAppends(database: Database) {
  await migrate(database, LOG_SCHEMA, LOG_MIGRATIONS);
  // A connection for each, as each service has.
  const all = times(MOST_APPENDERS, () => new Appender(database.reserve(1), '/postern/policy'));
  const writer = new Writer();
  // A statement that is planned for an empty table scans it whole, until autovacuum has analyzed it.
  await writer.append(all[0], EARLIER_EVENTS);
  await database.query('analyze events');
  async function appendsPerSecond({ events, appenders, waiting }) {
    const rates = await Promise.all(
      all
        .slice(0, appenders)
        .map((appender) => ratePerSecond(waiting, TURN_SECONDS, () => writer.append(appender, events))),
    );
    return rates.reduce((sum, rate) => sum + rate);
  }
  const rates = await takingTurns(
    ROUNDS,
    Object.fromEntries(CASES.map((each, at) => [at, () => appendsPerSecond(each)])),
  );

  const [log] = await database.query('select count(*), max(position), avg(bytes)::int as bytes from events');
  assert.deepEqual([log.count, log.max], [writer.created, writer.created]);
  for (const [at, { events, appenders, waiting }] of CASES.entries()) {
    const load = `${counted(appenders, 'appender')} with ${counted(waiting, 'append')} at a time`;
    report({
      measure: `The log alone: ${load}, each ${counted(events, 'event')} of ${log.bytes} bytes`,
      postern: `${figure(rates[at] * events)} events/s, ${figure(rates[at])} appends/s`,
    });
  }
}

export async function measureLog() {
  await closingAfter(await openSite(), async ({ directory, port }) => {
    const settings = readSettings({
      ...programSettings,
      POSTERN_DATA_DIR: directory,
      POSTERN_PORT: String(port),
    });
    const { url, stop } = await startPostgres(settings, { notify: console.error });
    await closingAfter({ close: stop }, () =>
      closingAfter(new Database(url, LOG_SCHEMA, createLogger('bench', settings)), measureAppends),
    );
  });
}
