import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { expectStatus } from '@postern/testing';
import { keptAlive } from './api.js';
import { figure, report } from './report.js';
import { scaled } from './size.js';
import { withSmallStack } from './small-stack.js';
import { inParallel, inTime, millisecondsOf } from './timing.js';

const HEAP_MB = 256;
const CONFIG_MAPS = scaled(500, 20);
/** One project's quota is 256 MiB. */
const PROJECTS = 4;
const CALLERS = 4;
const PAGE = scaled(50, 2);
/** A process that is out of heap may collect garbage forever instead of exiting. */
const STEP_MS = 600_000;

const projectOf = (n: number) => `full${n % PROJECTS}`;
const collectionOf = (n: number) => `/api/v1/namespaces/${projectOf(n)}/configmaps`;
const digestOf = ({ data }) => createHash('sha256').update(data.text).digest('hex');

/** In order. Each throws if it finds anything but what was stored. */
function stepsOn(stack) {
  const digests = new Map<string, string>();

  async function store() {
    const admin = keptAlive(stack.admin);
    for (let n = 0; n < PROJECTS; n++)
      await admin.create('/api/v1/namespaces', { metadata: { name: projectOf(n) } });
    await inParallel(CALLERS, 0, CONFIG_MAPS, async (n) => {
      // Random, so that PostgreSQL cannot compress it away.
      const configMap = {
        metadata: { name: `c${n}` },
        data: { text: randomBytes(750_000).toString('base64') },
      };
      await admin.create(collectionOf(n), configMap);
      digests.set(`c${n}`, digestOf(configMap));
    });
  }
  async function getEach() {
    const admin = keptAlive(stack.admin);
    await inParallel(CALLERS, 0, CONFIG_MAPS, async (n) => {
      const { body } = expectStatus(await admin.get(`${collectionOf(n)}/c${n}`), 200);
      assert.equal(digestOf(body), digests.get(`c${n}`), `c${n} has other content`);
    });
  }
  async function list(limit?: number) {
    const admin = keptAlive(stack.admin);
    const query = new URLSearchParams(limit && { limit: String(limit) });
    const listed = [];
    do {
      const { items, metadata } = expectStatus(await admin.get(`/api/v1/configmaps?${query}`), 200).body;
      assert.ok(limit ? items.length <= limit : !metadata.continue, 'the list is not paged as asked');
      for (const item of items.filter(({ metadata }) => metadata.namespace.startsWith('full')))
        listed.push([item.metadata.name, digestOf(item)]);
      query.set('continue', metadata.continue ?? '');
    } while (query.get('continue'));
    assert.deepEqual(listed.toSorted(), [...digests].toSorted(), 'the list has other content');
  }

  return {
    'store them': store,
    restart: () => stack.restart(),
    'get each': getEach,
    'list them unpaged': () => list(),
    [`list them in pages of ${PAGE}`]: () => list(PAGE),
  };
}

export function measureObjects() {
  return withSmallStack(HEAP_MB, async (stack, peakMegabytes) => {
    let failure: string | undefined;
    for (const [name, step] of Object.entries(stepsOn(stack))) {
      try {
        const seconds = (await millisecondsOf(() => inTime(step(), STEP_MS))) / 1000;
        console.error(`    ${name}: ${figure(seconds)} s, peak so far ${figure(peakMegabytes())} MB`);
      } catch (error) {
        console.error(`    ${name}: ${error.message}\n${stack.logs.slice(-2_000)}`);
        failure = `failed to ${name}`;
        break;
      }
    }
    report({
      measure: `${CONFIG_MAPS} ConfigMaps of 1 MB, with a heap of ${HEAP_MB} MB`,
      postern: `${figure(peakMegabytes())} MB peak memory`,
      result: failure,
      target: 'stores, restarts and serves them',
      holds: !failure,
    });
  });
}
