import { useStack } from '@postern/testing';
import fc from 'fast-check';
import { may, USERS } from '../policy/objects.js';
import { excessSince, readRights } from './rights.js';
import { ACTORS, applyDeclared, buildWorld, friendOf, restoreDeployers } from './world.js';
import { FAMILIES, LAST_FAMILY, stepsOf } from './writes.js';

const SEED = Number(process.env.RANDOM_WRITES_SEED ?? 2026);
const PASSES = Number(process.env.RANDOM_WRITES_PASSES ?? 2);
const STEPS_PER_SEQUENCE = 10;

const stack = useStack();

/** The user whose token a login returns, if it succeeds. */
const loginOf = (name) =>
  stack.login(name, 'secret').then(
    async (client) => (await client.get(`${USERS}/users/~`)).body.metadata.name,
    () => undefined,
  );

it(
  `nobody gains more than the actors could grant, or for longer (seed ${SEED})`,
  async () => {
    const clients = await buildWorld(stack);
    let excessIn = excessSince(await readRights(stack.admin));
    const statuses = [];

    async function expectNoGain(after) {
      expect({ after, gained: excessIn(await readRights(stack.admin)) }).toEqual({
        after,
        gained: [],
      });
    }

    async function runSequence(actor, family, seed) {
      const done = [];
      async function send({ method, path, body, headers }) {
        const { status } = await clients[actor][method](path, body, headers);
        statuses.push(status);
        done.push(`${actor}: ${method} ${path} ${JSON.stringify({ body, headers })} gave ${status}`);
      }
      for (const { writes, atOnce } of stepsOf(family, actor, seed, STEPS_PER_SEQUENCE)) {
        const from = statuses.length;
        if (atOnce) await Promise.all(writes.map(send));
        else for (const write of writes) await send(write);
        if (statuses.slice(from).some((status) => status < 300)) await expectNoGain(done);
      }
      await applyDeclared(stack.admin);
      await expectNoGain(done);
      const asBoss = (await Promise.all(['boss', friendOf(actor)].map(loginOf))).includes('boss');
      expect({ done, asBoss }).toEqual({ done, asBoss: false });
    }

    const pairs = ACTORS.flatMap((actor) => Object.values(FAMILIES).map((family) => ({ actor, family })));
    const orders = fc.sample(fc.shuffledSubarray(pairs, { minLength: pairs.length }), {
      seed: SEED,
      numRuns: PASSES,
    });
    let seed = SEED * 1_000;
    for (const order of orders) {
      for (const { actor, family } of order) await runSequence(actor, family, seed++);
      await stack.restart();
      await expectNoGain('a restart');
      // The index that was loaded from the projection still knows where this actor's cluster-admin applies.
      expect(await may(clients['temporary-dedicated'], 'get secrets in openshift-config')).toBe(false);
    }
    // A project that is requested again has all of its standard bindings.
    await restoreDeployers(stack.admin);
    excessIn = excessSince(await readRights(stack.admin));
    for (const actor of ACTORS) await runSequence(actor, LAST_FAMILY, seed++);

    const shareOf = (holds) => statuses.filter(holds).length / statuses.length;
    expect(statuses.filter((status) => status >= 500)).toEqual([]);
    expect(shareOf((status) => status < 300)).toBeGreaterThan(0.1);
    expect(shareOf((status) => status === 403)).toBeGreaterThan(0.1);
  },
  PASSES * 240_000,
);
