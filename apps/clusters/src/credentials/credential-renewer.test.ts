import { CredentialRenewer } from './credential-renewer.js';

const secret = { name: 'credential-a', uid: 'u' };
const HOUR = 3_600;

/** A token of a day, issued some hours ago. */
function tokenOf(ageInHours) {
  const iat = Math.floor(Date.now() / 1000) - ageInHours * HOUR;
  const sub = 'system:serviceaccount:postern-system:postern';
  const claims = { sub, iat, exp: iat + 24 * HOUR, 'kubernetes.io': { secret } };
  return `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.c2ln`;
}

async function renew(token, { issued = tokenOf(0), stored = token } = {}) {
  const [bindings, written] = [[], []];
  const cluster = { metadata: { name: 'east' }, token: stored };
  const uow = { reveal: () => cluster, put: (_, object) => written.push(object.token) };
  const api = {
    create: async (_, { spec }) => bindings.push(spec.boundObjectRef.uid) && { status: { token: issued } },
  };
  await new CredentialRenewer({ decide: (_, decider) => decider(uow) }).renewIfDue(cluster, token, api);
  return { bindings, written };
}

it('renews a token when it is due, bound to the same Secret', async () => {
  const issued = tokenOf(0);
  expect(await renew(tokenOf(7))).toEqual({ bindings: [], written: [] });
  expect(await renew(tokenOf(9), { issued })).toEqual({ bindings: ['u'], written: [issued] });
});

it('does not overwrite a rotation that happened meanwhile', async () =>
  expect((await renew(tokenOf(9), { stored: 'rotated' })).written).toEqual([]));

it("does not renew without end if the cluster's clock is behind", () =>
  expect(renew(tokenOf(9), { issued: tokenOf(9) })).rejects.toThrow("Compare the cluster's clock"));
