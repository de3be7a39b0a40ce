import {
  LEGACY,
  action,
  answer,
  ask,
  binding,
  create,
  group,
  newProject,
  outcomeOf,
} from '../policy/objects.js';
import { pathOf, post, role, rule, user } from '../policy/objects.js';
import { instant } from '../policy/history.suite.js';

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const podRules = (count, prefix = 'pod') =>
  times(count, (n) => ({ ...rule('get', 'pods'), resourceNames: [`${prefix}-${n}`] }));
const users = (count, prefix = 'u') => times(count, (n) => user(`${prefix}${n}`));
const minutesInto2090 = (minutes) => Date.parse('2090') + minutes * 60_000;

export function questions(stack) {
  const about = (words, spec) => ({ resourceAttributes: action(words), ...spec });
  let quinn;

  beforeAll(async () => {
    quinn = await stack.user('quinn');
    for (const name of ['q-rules', 'q-people', 'q-past']) await newProject(quinn, name);
    await create(
      quinn,
      role('q-rules/big', podRules(10_000)),
      binding('q-rules/big', 'Role/big', group('g')),
    );
  }, 60_000);

  it('reviews the rules under a scope that is repeated 3,000 times as under that scope alone', async () => {
    const rulesUnder = async (count) => {
      const spec = { scopes: Array(count).fill('role:admin:*:!') };
      return (await quinn.create(`${LEGACY}/namespaces/q-rules/selfsubjectrulesreviews`, { spec })).status
        .rules;
    };
    const rules = await rulesUnder(1);
    expect(rules.length).toBeGreaterThan(10);
    expect(await rulesUnder(3_000)).toEqual(rules);
  });

  it('explains a role of 10,000 rules for 8,000 groups', async () => {
    for (const groups of [Array(8_000).fill('g'), ['g', ...times(8_000, (n) => `g${n}`)]]) {
      const why = (name) =>
        answer(quinn, 'accessexplanations', about(`get pods in q-rules named ${name}`, { groups }));
      expect(await why('pod-9999')).toMatchObject({ allowed: true, grants: [{ binding: { name: 'big' } }] });
      expect(await why('other')).toMatchObject({ allowed: false, nearMisses: [{ type: 'Name' }] });
    }
  });

  it('refuses a Role that repeats its resource and verb in a short message', async () => {
    const repeated = (word) => Array(3_000).fill(word).join(' ');
    const { status, body } = await post(
      quinn,
      role('q-rules/nodes', [rule(repeated('delete'), repeated('nodes'))]),
    );
    expect(status).toBe(403);
    expect(body.message.length).toBeLessThan(5_000);
  });

  it('says when a review lists only some of the rules', async () => {
    for (const name of ['a', 'b', 'c']) {
      await create(
        quinn,
        role(`q-rules/${name}`, podRules(10_000, name)),
        binding(`q-rules/${name}`, `Role/${name}`, user('quinn')),
      );
    }
    const kubernetes = await quinn.create('/apis/authorization.k8s.io/v1/selfsubjectrulesreviews', {
      spec: { namespace: 'q-rules' },
    });
    const openShift = await quinn.create(`${LEGACY}/namespaces/q-rules/selfsubjectrulesreviews`, {
      spec: { scopes: [] },
    });
    const evaluationError = 'the answer is incomplete: there are too many rules to list them all';
    expect([
      kubernetes.status.incomplete,
      kubernetes.status.evaluationError,
      openShift.status.evaluationError,
    ]).toEqual([true, evaluationError, evaluationError]);
    for (const name of ['a', 'b', 'c']) await quinn.delete(pathOf(role(`q-rules/${name}`)));
  }, 60_000);

  it('says who added each of 1,000 subjects to a binding that was updated twice', async () => {
    const crowd = (count) => binding('q-people/crowd', 'view', users(count));
    await create(quinn, crowd(500));
    await quinn.patch(pathOf(crowd(0)), crowd(700));
    await stack.admin.patch(pathOf(crowd(0)), crowd(1_000));
    const { grants } = await answer(quinn, 'whocanreviews', about('list pods in q-people'));
    const addedBy = (name) => grants.find(({ subject }) => subject.name === name).binding.subjectAddedBy;
    expect(['u0', 'u600', 'u900'].map(addedBy)).toEqual([undefined, 'quinn', 'system:admin']);
  });

  it('says when who-can lists only some of the users', async () => {
    await create(quinn, ...times(8, (n) => binding(`q-people/crowd-${n}`, 'view', users(10_000, `c${n}-`))));
    const status = await answer(quinn, 'whocanreviews', about('list pods in q-people'));
    expect([status.incomplete, status.truncated, status.grants.length]).toEqual([true, true, 1_000]);
    const review = await quinn.create(`${LEGACY}/namespaces/q-people/localresourceaccessreviews`, {
      verb: 'list',
      resource: 'pods',
    });
    expect(review.evalutionError).toMatch(/^the answer is incomplete/);
  }, 60_000);

  it('previews a role of 8,000 rules that is granted with 400 expiries', async () => {
    const apply = [
      role('q-past/big', podRules(8_000)),
      ...times(400, (n) => binding(`q-past/b${n}`, 'Role/big', user('max'), minutesInto2090(n))),
    ];
    const { objects, changes, truncated } = await answer(stack.admin, 'whatifreviews', { apply });
    expect([...new Set(objects.map(({ outcome }) => outcome))]).toEqual(['created']);
    expect([changes.length, changes[0].gained.length, truncated]).toEqual([1, 8_000, undefined]);
    expect(changes[0].gained[0].until).toBe(new Date(minutesInto2090(399)).toISOString());
  }, 60_000);

  it('says that a preview is incomplete when it cannot compare someone', async () => {
    const apply = [
      binding('q-rules/max', 'Role/big', user('max')),
      ...times(200, (n) => [
        role(`q-rules/r${n}`, podRules(1, `r${n}`)),
        binding(`q-rules/r${n}`, `Role/r${n}`, user('max'), minutesInto2090(n)),
      ]).flat(),
      binding('q-rules/nia', 'view', user('nia')),
    ];
    const { changes, truncated } = await answer(quinn, 'whatifreviews', { apply });
    expect([changes.map(({ subject }) => subject.name), truncated]).toEqual([['nia'], true]);
  }, 60_000);

  it('refuses a preview that rewrites a large role hundreds of times', async () => {
    const { rules, ...untouched } = role('q-rules/big');
    expect(outcomeOf(await ask(stack.admin, 'whatifreviews', { apply: Array(500).fill(untouched) }))).toMatch(
      /^400 .*more than \d+ steps/,
    );
  }, 60_000);

  it('refuses a time at which a project was too large to read, and answers for others', async () => {
    const before = await instant();
    const wordy = (n) =>
      role(`q-past/wordy-${n}`, [
        { ...rule('get', 'pods'), resourceNames: times(10_000, (name) => String(name).padEnd(200, 'x')) },
      ]);
    await create(stack.admin, ...times(17, wordy));
    const at = await instant();
    const who = async (at) =>
      outcomeOf(await ask(quinn, 'whocanreviews', about('list pods in q-past', { at })));
    expect([await who(at), await who(before), await who()]).toEqual([
      '400 answering this would read more than 32 MiB of the log',
      201,
      201,
    ]);
    const page = await answer(quinn, 'changehistories', { project: 'q-past' });
    expect([page.changes.length, page.continue]).toEqual([4, expect.any(String)]);
  }, 60_000);
}
