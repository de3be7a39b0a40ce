import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { itemsAt, keptAlive, residentMegabytes } from './api.js';
import { figure, progressBar, report, reportRatio } from './report.js';
import { inParallel, median, millisecondsOf } from './timing.js';

const TOKENS_PATH = '/apis/oauth.openshift.io/v1/oauthaccesstokens';
/** Each makes two events: one when it is issued, and one when it has expired. */
const TOKENS = 100_000;
const SAMPLE_EVERY = 1_000;
/** Memory counts as flat if the last quarter of the run needs at most this much more than the second. */
const FLAT = 1.1;

export async function secondsToReady(stack, starts: number): Promise<number> {
  const taken: number[] = [];
  while (taken.length < starts) {
    await stack.stop();
    taken.push(await millisecondsOf(() => stack.start()));
  }
  return median(taken) / 1000;
}

/** Returns samples of the resident memory, once all the tokens are gone again. */
async function issueExpiringTokens(stack, holder): Promise<number[]> {
  const admin = keptAlive(stack.admin);
  const advance = progressBar('Issuing tokens', TOKENS);
  const samples: number[] = [];
  await inParallel(32, 0, TOKENS, async (n) => {
    await admin.create(TOKENS_PATH, {
      metadata: { name: `sha256~${randomBytes(32).toString('base64url')}` },
      clientName: 'openshift-challenging-client',
      redirectURI: `${stack.oauthUrl}/oauth/token/implicit`,
      expiresIn: 2,
      scopes: ['user:full'],
      userName: holder.name,
      userUID: holder.uid,
    });
    if (n % SAMPLE_EVERY === 0) samples.push(residentMegabytes(stack));
    advance();
  });
  while ((await itemsAt(admin, `${TOKENS_PATH}?limit=1&fieldSelector=userName=${holder.name}`)).length > 0)
    await sleep(1_000);
  return samples;
}

export async function measureHistory(stack) {
  const { metadata } = await stack.admin.create('/apis/user.openshift.io/v1/users', {
    metadata: { name: 'holder' },
  });
  const before = await secondsToReady(stack, 5);
  const head = await stack.head();
  const samples = await issueExpiringTokens(stack, metadata);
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
  reportRatio(
    'Start to ready after 200,000 more events',
    's',
    await secondsToReady(stack, 5),
    before,
    'before them',
    1.2,
  );
}
