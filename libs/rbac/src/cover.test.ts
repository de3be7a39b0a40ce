import fc from 'fast-check';
import { Budget, RuleSet, RulesTooComplexError, cover, describeEscalation } from './index.js';

const numbered = (prefix, count) => Array.from({ length: count }, (_, n) => `${prefix}${n}`);
const core = (verbs, resources) => ({ verbs, apiGroups: [''], resources });

it('names what is lacking, and nothing that is held', () => {
  const { lacking } = cover(
    [core(['get'], ['secrets', 'pods'])],
    [core(['get', 'list'], ['secrets', 'nodes']), { verbs: ['get'], nonResourceURLs: ['/metrics'] }],
  );
  expect(describeEscalation({ name: 'ana', groups: ['a', 'b'] }, lacking).split('\n')).toEqual([
    'user "ana" (groups=["a" "b"]) is attempting to grant RBAC permissions not currently held:',
    '{APIGroups:[""], Resources:["secrets"], Verbs:["list"]}',
    '{APIGroups:[""], Resources:["nodes"], Verbs:["get" "list"]}',
    '{NonResourceURLs:["/metrics"], Verbs:["get"]}',
  ]);
});

describe('a rule of 125 million permissions', () => {
  const huge = { verbs: numbered('v', 500), apiGroups: numbered('g', 500), resources: numbered('r', 500) };

  it('is covered by one rule for each verb', () => {
    const held = huge.verbs.map((verb) => ({ ...huge, verbs: [verb] }));
    expect(cover(held, [huge]).lacking).toEqual([]);
  });

  it('lacks just the resource that is not held', () => {
    const held = [{ ...huge, resources: huge.resources.slice(1) }];
    expect(cover(held, [huge]).lacking).toEqual([{ ...huge, resources: ['r0'] }]);
  });

  it('is rejected in a short message', () => {
    const message = describeEscalation({ name: 'ana', groups: [] }, cover([], [huge]).lacking);
    expect(message.length).toBeLessThan(40_000);
    expect(message).toMatch(/"v\d+" and \d+ more\]\}\nand more$/);
  });
});

it('describes the denial of a rule that repeats its resource and verb from its first few values', () => {
  let reads = 0;
  const repeated = (value) =>
    new Proxy(Array(3_000).fill(value), { get: (list, key) => (reads++, list[key]) });
  const message = describeEscalation({ name: 'ana', groups: [] }, [core(repeated('get'), repeated('nodes'))]);
  expect(message.split('\n')[1]).toMatch(/^\{APIGroups:\[""\], Resources:\["nodes"\], Verbs:\["get" /);
  expect(reads).toBeLessThan(3_000);
});

it('agrees with checking each single permission', () => {
  const few = (...values) => fc.subarray(values, { minLength: 1 });
  const rule = fc.record({
    verbs: few('get', 'list', '*'),
    apiGroups: few('', 'apps', '*'),
    resources: few('pods', 'pods/log', '*/log', 'nodes'),
    resourceNames: fc.subarray(['a', 'b']),
  });
  const singles = (rules) =>
    rules.flatMap(({ verbs, apiGroups, resources, resourceNames }) =>
      verbs.flatMap((verb) =>
        apiGroups.flatMap((group) =>
          resources.flatMap((path) => {
            const [resource, subresource] = path.split('/');
            const names = resourceNames?.length ? resourceNames : ['any'];
            return names.map((name) => ({ verb, group, resource, subresource, name }));
          }),
        ),
      ),
    );
  const setOf = (requests) => new Set(requests.map((request) => JSON.stringify(request)));
  fc.assert(
    fc.property(fc.array(rule, { maxLength: 4 }), fc.nat(70), rule, (some, place, wanted) => {
      const held = [...Array(place).fill(core(['watch'], ['events'])), ...some];
      const role = new RuleSet(held);
      expect(setOf(singles(cover(held, [wanted]).lacking))).toEqual(
        setOf(singles([wanted]).filter((request) => !role.allows(request))),
      );
    }),
    { seed: 12, numRuns: 300 },
  );
});

describe('a budget', () => {
  const rules = (count) => numbered('r', count).map((resource) => core(['get'], [resource]));

  it('is enough for thousands of rules against thousands', () => {
    expect(cover(rules(10_000), rules(10_000)).lacking).toEqual([]);
  });

  it('is not enough for the largest roles against each other', () => {
    expect(() => cover(rules(50_000), rules(50_000))).toThrow(RulesTooComplexError);
  });

  it('is hardly used by held rules that are not needed', () => {
    expect(cover(rules(200_000), rules(3), new Budget(100_000)).lacking).toEqual([]);
  });

  it('is shared by the checks that it is passed to', () => {
    const [budget, some] = [new Budget(), rules(2_000)];
    cover(some, some, budget);
    expect(() => numbered('', 100).forEach(() => cover(some, some, budget))).toThrow(RulesTooComplexError);
  });
});
