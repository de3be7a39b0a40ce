import { timeSlices } from '@postern/flow-control';
import { decideAll } from './batch.js';

const share = { caller: 'ana', group: 'ana' };
const checks = ['shop', 'lab', 'shop'].map((project) => ({ project }));

/** Each decision fills a slice, and `change` gives the project whose bindings change after it, if any. */
function decideWhile(change: (decisions: number) => string | undefined) {
  let listener;
  let state = 0;
  let decisions = 0;
  const view = { subscribe: (given) => ((listener = given), () => undefined) };
  return decideAll(view, share, checks, () => {
    const namespace = change(++decisions);
    const object = { kind: 'RoleBinding', metadata: { namespace } };
    if (namespace) queueMicrotask(() => listener.applied([{ data: { object } }], state++));
    while (!timeSlices.isOver());
    return state;
  });
}

it('decides again what a change between two slices may have touched, and nothing else', async () => {
  expect(await decideWhile((decisions) => (decisions === 2 ? 'shop' : undefined))).toEqual([1, 0, 1]);
});

it('gives up while the policy keeps changing', async () => {
  await expect(decideWhile(() => 'shop')).rejects.toMatchObject({ code: 409 });
});
