import { GROUPS } from '@postern/api';
import { readFileSync } from 'node:fs';
import { Policy, authorize, covers, whoCan } from './index.js';

describe.each([1, 2, 3, 4])("Kubernetes' own results for world %i", (number) => {
  const world = JSON.parse(
    readFileSync(new URL(`../fixtures/world-${number}.json`, import.meta.url), 'utf8'),
  );
  const policy = new Policy(world.objects);

  it('are our decisions', () => {
    const ours = world.decisions.map(({ spec }) => {
      const user = { name: spec.user ?? '', groups: spec.groups ?? [], extra: spec.extra };
      const { allowed } = authorize(policy, user, spec.resourceAttributes ?? spec.nonResourceAttributes, 0);
      return { spec, allowed };
    });
    expect(ours).toHaveLength(1000);
    expect(ours).toEqual(world.decisions);
  });

  it('are our who-can', () => {
    for (const { resourceAttributes, users, groups } of world.whoCan) {
      expect(whoCan(policy, resourceAttributes, 0)).toMatchObject({
        users: users.toSorted(),
        groups: [...groups, GROUPS.masters].sort(),
      });
    }
  });

  it('are our cover', () => {
    const ours = world.covers.map(({ held, wanted }) => ({ held, wanted, covered: covers(held, wanted) }));
    expect(ours).toEqual(world.covers);
  });
});
