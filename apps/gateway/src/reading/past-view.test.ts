import { ConfigMap } from '@postern/api';
import { recordSize } from '@postern/event-store';
import { PastView } from './past-view.js';

const MiB = 1024 * 1024;

/** Looks back over changes of these objects, each of 1 MiB before and after. */
async function lookBack(names: string[]) {
  const version = (name) => recordSize({ kind: 'ConfigMap', metadata: { name } }, MiB);
  let pagesRead = 0;
  const replay = {
    async *pages() {
      for (const name of names) {
        pagesRead++;
        yield [{ event: { data: { object: version(name) } }, previous: version(name) }];
      }
    },
  };
  const log = { view: { position: names.length, subscribe: () => () => undefined }, replay };
  const outcome = await PastView.read(log, { position: 0, kinds: [ConfigMap] }, (past) => ({
    objects: past.formerly(ConfigMap).length,
  })).catch(({ code }) => ({ code }));
  return { ...outcome, pagesRead };
}

const distinct = (length) => Array.from({ length }, (_, index) => `name-${index}`);

it.each([
  ['keeps 32 MiB', distinct(32), { objects: 32, pagesRead: 32 }],
  ['gives 410 rather than keep more', distinct(100), { code: 410, pagesRead: 33 }],
  ['reads 256 MiB', Array(128).fill('one'), { objects: 1, pagesRead: 128 }],
  ['gives 410 rather than read more', Array(500).fill('one'), { code: 410, pagesRead: 129 }],
])('%s', async (_, names, expected) => expect(await lookBack(names)).toEqual(expected));
