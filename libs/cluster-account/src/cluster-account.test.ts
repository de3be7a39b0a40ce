import { claimsOf, identify, renewalTime } from './index.js';

const serverOf = (gitVersion) => ({ get: async () => ({ gitVersion, metadata: { uid: 'u' } }) });
const jwtOf = (claims) => `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.c2ln`;

it.each(['v1.30.0', 'v1.31.4-eks-2d5f260', 'v1.30.5-gke.1014001', 'v1.100.1+k3s1', 'v2.0.0'])(
  'accepts %s',
  async (version) => expect(await identify(serverOf(version))).toEqual({ id: 'u', version }),
);

it.each([
  ['v1.29.12', 'Postern needs 1.30 or later'],
  ['v1.4.0', 'Postern needs 1.30 or later'],
  ['v1.34.0+postern', 'the server is Postern'],
  ['v1.34\u001b[2J', 'does not report a version'],
  [undefined, 'does not report a version'],
])('refuses %j', (version, why) => expect(identify(serverOf(version))).rejects.toThrow(why));

it("reads only an expiring token of Postern's account", () => {
  const secret = { name: 'credential-a', uid: 'u' };
  const claims = {
    sub: 'system:serviceaccount:postern-system:postern',
    iat: 1,
    exp: 2,
    'kubernetes.io': { secret },
  };
  expect(claimsOf(jwtOf(claims))).toEqual({ issuedAt: 1_000, expiresAt: 2_000, secret });
  for (const change of [{ sub: 'admin' }, { exp: undefined }, { exp: 1e300 }])
    expect(claimsOf(jwtOf({ ...claims, ...change }))).toBeUndefined();
  expect(claimsOf('opaque')).toBeUndefined();
});

it.each([
  [30 * 24 * 60, 10 * 24 * 60],
  [24 * 60, 8 * 60],
  [60, 20],
  [10, -20],
])('renews a token of %d minutes after %d', (lifetime, after) =>
  expect(renewalTime({ issuedAt: 0, expiresAt: lifetime * 60_000 })).toBe(after * 60_000),
);
