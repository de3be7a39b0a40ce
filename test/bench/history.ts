import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PosternProcess } from '@postern/testing';
import { itemsAt, keptAlive, residentMegabytes } from './api.js';
import { figure, progressBar, report, reportRatio } from './report.js';
import { startOf } from './start.js';
import { inParallel, median, takingTurns } from './timing.js';

const USERS_PATH = '/apis/user.openshift.io/v1/users';
const TOKENS_PATH = '/apis/oauth.openshift.io/v1/oauthaccesstokens';
/** Each appends two events: one when it is issued, and one when it has expired. */
const TOKENS = 100_000;
/** Enough that none reaches the quota of live tokens, however far the removal of expired ones lags. */
const HOLDERS = 20;
const SAMPLE_EVERY = 1_000;
/** Memory counts as flat if the last quarter of the run needs at most this much more than the second. */
const FLAT = 1.1;

/** A stopped Postern on a copy of the stack's data as it is now, and on the same ports. */
async function copyOf(stack) {
  const POSTERN_DATA_DIR = join(stack.site.directory, 'copy');
  await stack.stop();
  await cp(stack.settings.dataDir, POSTERN_DATA_DIR, { recursive: true });
  await stack.start();
  return new PosternProcess(['start'], { ...stack.process.env, POSTERN_DATA_DIR }, (printed) =>
    printed.includes('Postern is ready'),
  );
}

/** Returns samples of the resident memory, once all the tokens are gone again. */
async function issueExpiringTokens(stack, holders): Promise<number[]> {
  const admin = keptAlive(stack.admin);
  const advance = progressBar('Issuing tokens', TOKENS);
  const samples: number[] = [];
  await inParallel(32, 0, TOKENS, async (n) => {
    const holder = holders[n % holders.length];
    await admin.create(TOKENS_PATH, {
      metadata: { name: `sha256~${randomBytes(32).toString('base64url')}` },
      clientName: 'openshift-challenging-client',
      redirectURI: `${stack.oauthUrl}/oauth/token/implicit`,
      expiresIn: 2,
      scopes: ['user:full'],
      userName: holder.name,
      userUID: holder.uid,
    });
    if (n % SAMPLE_EVERY === 0) samples.push(residentMegabytes(stack.process.pid));
    advance();
  });
  for (const { name } of holders)
    while ((await itemsAt(admin, `${TOKENS_PATH}?limit=1&fieldSelector=userName=${name}`)).length > 0)
      await sleep(1_000);
  return samples;
}

export async function measureHistory(stack) {
  const holders = [];
  for (let i = 0; i < HOLDERS; i++)
    holders.push((await stack.admin.create(USERS_PATH, { metadata: { name: `holder${i}` } })).metadata);
  const earlier = await copyOf(stack);
  const head = await stack.head();
  const samples = await issueExpiringTokens(stack, holders);
  assert.ok((await stack.head()) - head >= 2 * TOKENS);

  const quarter = samples.length / 4;
  const [early, late] = [1, 3].map((n) => median(samples.slice(n * quarter, (n + 1) * quarter)));
  report({
    measure: 'Memory while 100,000 tokens are issued and expire',
    postern: `${figure(late)} MB in the last quarter`,
    baseline: `${figure(early)} MB in the second`,
    result: `${figure(late / early)}×`,
    target: `flat (≤ ${FLAT}×)`,
    holds: late / early <= FLAT,
  });

  await stack.stop();
  const { before, after } = await takingTurns(7, { before: startOf(earlier), after: startOf(stack) });
  reportRatio('Start to ready after 200,000 more events', 's', after, before, 'before them', 1.2);
}
