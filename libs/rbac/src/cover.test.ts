import { RulesTooComplexError, cover, describeEscalation } from './index.js';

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

  it('is refused in a short message', () => {
    const lines = describeEscalation({ name: 'ana', groups: [] }, cover([], [huge]).lacking).split('\n');
    expect([lines.length, lines.at(-1)]).toEqual([102, 'and more']);
  });
});

it('gives up on thousands of rules against thousands', () => {
  const rules = numbered('r', 5000).map((resource) => core(['get'], [resource]));
  expect(() => cover(rules, rules)).toThrow(RulesTooComplexError);
});
