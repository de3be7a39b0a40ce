import fc from 'fast-check';
import { instant } from './history.suite.js';
import {
  action,
  answer,
  binding,
  group,
  may,
  pathOf,
  post,
  role,
  rule,
  storedGroup,
  user,
} from './objects.js';

const some = (...values) => fc.constantFrom(...values);

const PEOPLE = ['pat', 'quin'];
const ACTIONS = ['get widgets in north', 'delete widgets in north', 'get widgets'];
const QUESTIONS = PEOPLE.flatMap((name) => ACTIONS.map((words) => ({ name, words })));

const rules = some([rule('get', 'widgets')], [rule('delete', 'widgets')], [rule('get delete', 'widgets')]);
const labels = some({}, { 'rbac.authorization.k8s.io/aggregate-to-admin': 'true' });
const subjects = fc.subarray([user('pat'), user('quin'), group('pair')], { minLength: 1, maxLength: 2 });
// A binding's name fixes its role, which cannot change.
const bound = some(
  ['north/local', 'Role/widgets'],
  ['north/shared', 'widgets'],
  ['north/admins', 'admin'],
  ['widgets', 'widgets'],
  ['widget-admins', 'dedicated-admins-cluster'],
);
const manifest = fc.oneof(
  rules.map((granted) => role('north/widgets', granted)),
  fc.tuple(rules, labels).map(([granted, labels]) => role('widgets', granted, { labels })),
  fc.subarray(PEOPLE).map((users) => storedGroup('pair', users)),
  {
    weight: 3,
    arbitrary: fc.tuple(bound, subjects).map(([[place, granted], who]) => binding(place, granted, who)),
  },
);
const STEPS = fc.sample(fc.tuple(some('apply', 'apply', 'delete'), manifest), { seed: 8, numRuns: 36 });

/** After each step of a seeded series of changes, the gateway's own decisions are the reference. */
export function agreement(stack) {
  const clients = {};
  const records = [];
  const ofAll = (ask) => Promise.all(QUESTIONS.map(ask));
  const decisions = () => ofAll(({ name, words }) => may(clients[name], words));
  const explained = (at) =>
    ofAll(({ name, words }) =>
      answer(stack.admin, 'accessexplanations', { resourceAttributes: action(words), user: name, at }),
    );
  const whoCan = (at) => answer(stack.admin, 'whocanreviews', { resourceAttributes: action(ACTIONS[0]), at });

  async function carryOut(verb, object) {
    if (verb === 'delete') return stack.admin.delete(pathOf(object));
    const patched = await stack.admin.patch(pathOf(object), object);
    return patched.status === 404 ? post(stack.admin, object) : patched;
  }

  beforeAll(async () => {
    await stack.admin.create('/api/v1/namespaces', { metadata: { name: 'north' } });
    for (const name of PEOPLE) clients[name] = await stack.user(name);
    let before = await decisions();
    for (const [verb, object] of STEPS) {
      const predicted = await answer(stack.admin, 'whatifreviews', { [verb]: [object] });
      const { status } = await carryOut(verb, object);
      const [after, explanations, who] = await Promise.all([decisions(), explained(), whoCan()]);
      records.push({ predicted, status, before, after, explanations, who, at: await instant() });
      before = after;
    }
  }, 240_000);

  it('the series changes the answer to every question', () => {
    for (const index of QUESTIONS.keys()) {
      const flips = records.filter(({ before, after }) => before[index] !== after[index]);
      expect(flips.length).toBeGreaterThan(0);
    }
  });

  it("an explanation's verdict is the decision, and it has paths exactly when it allows", () => {
    for (const { after, explanations } of records) {
      expect(explanations.map(({ allowed }) => allowed)).toEqual(after);
      expect(explanations.map(({ grants }) => grants.length > 0)).toEqual(after);
    }
  });

  it('an answer as of a past time is the one that was given then', async () => {
    const withoutLaterFacts = (key, value) => (key.startsWith('revoked') ? undefined : value);
    const essence = ({ allowed, groups, grants }) => ({
      allowed,
      groups,
      grants: grants.map((grant) => JSON.stringify(grant, withoutLaterFacts)).sort(),
    });
    for (const { at, explanations, who } of records.filter((_, index) => index % 4 === 3)) {
      expect((await explained(at)).map(essence)).toEqual(explanations.map(essence));
      const then = await whoCan(at);
      expect([then.users, essence(then)]).toEqual([who.users, essence(who)]);
    }
  });

  it('a what-if predicts what really applying it does', () => {
    for (const { predicted, status, before, after, explanations } of records) {
      expect(predicted.objects[0].outcome === 'refused').toBe(status >= 400);
      const foreseen = QUESTIONS.map(({ name, words }, index) => {
        const { verb, namespace } = action(words);
        const own = predicted.changes.filter(
          ({ subject }) => subject.kind === 'User' && subject.name === name,
        );
        const change =
          own.find((found) => found.namespace === namespace) ?? own.find((found) => !found.namespace);
        const lists = (rules = []) =>
          rules.some(({ verbs, resources }) => verbs.includes(verb) && resources?.includes('widgets'));
        // A cluster-wide loss leaves what a project's own bindings grant.
        const keeps =
          !change?.namespace && explanations[index].grants.some(({ binding }) => binding.namespace);
        return lists(change?.gained) || (before[index] && (keeps || !lists(change?.lost)));
      });
      expect(foreseen).toEqual(after);
    }
  });
}
