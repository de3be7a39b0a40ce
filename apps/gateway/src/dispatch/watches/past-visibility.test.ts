import { recordSize } from '@postern/event-store';
import { Policy } from '@postern/rbac';
import { pastVisibility } from './past-visibility.js';

const MiB = 1024 * 1024;

/** Looks back over changes of these roles, each of 1 MiB before and after. */
async function lookBack(names: string[]) {
  const version = (name) => recordSize({ kind: 'ClusterRole', metadata: { name }, rules: [] }, MiB);
  let pagesRead = 0;
  const replay = {
    async *pages() {
      for (const name of names) {
        pagesRead++;
        yield [{ event: { subject: name, data: { object: version(name) } }, previous: version(name) }];
      }
    },
  };
  const range = { after: 0, upTo: names.length };
  const code = await pastVisibility({ replay }, range, new Policy(), { name: 'ana', groups: [] }).then(
    () => 200,
    ({ code }) => code,
  );
  return { code, pagesRead };
}

const distinct = (length) => Array.from({ length }, (_, index) => `name-${index}`);

it.each([
  ['keeps 32 MiB', distinct(32), { code: 200, pagesRead: 32 }],
  ['gives 410 rather than keep more', distinct(100), { code: 410, pagesRead: 33 }],
  ['reads 256 MiB', Array(128).fill('one'), { code: 200, pagesRead: 128 }],
  ['gives 410 rather than read more', Array(500).fill('one'), { code: 410, pagesRead: 129 }],
  ['gives 410 at once for over 50,000 events', Array(50_001).fill('one'), { code: 410, pagesRead: 0 }],
])('%s', async (_, names, expected) => expect(await lookBack(names)).toEqual(expected));
