import { MAX_ROLE_BYTES, MAX_ROLES } from '@postern/clusters';
import { withinLimits } from './role-limits.js';

const roles = (count) => Array.from({ length: count }, (_, index) => ({ name: `r${index}` }));

it('copies roles at the limits', () => {
  const all = [...roles(MAX_ROLES - 1), { name: 'large', bytes: MAX_ROLE_BYTES }];
  expect(withinLimits('shop', all)).toEqual({ chosen: all, problems: [] });
});

it('leaves out a large role and the last ones, and names them', () => {
  expect(
    withinLimits('shop', [{ name: 'huge', bytes: MAX_ROLE_BYTES + 1 }, ...roles(MAX_ROLES + 5)]),
  ).toEqual({
    chosen: roles(MAX_ROLES),
    problems: [
      'project "shop" binds Roles of more than 128 KiB. These give nothing in the cluster: "huge"',
      'project "shop" binds more than 100 roles. These give nothing in the cluster: "r100", "r101", "r102" and 2 more',
    ],
  });
});

it('leaves out the Roles that come after the first 2 MiB', () => {
  const all = roles(17).map((role) => ({ ...role, bytes: MAX_ROLE_BYTES }));
  expect(withinLimits('shop', all)).toEqual({
    chosen: all.slice(0, 16),
    problems: ['project "shop" binds more than 2 MiB of Roles. These give nothing in the cluster: "r16"'],
  });
});
