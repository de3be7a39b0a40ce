import fc from 'fast-check';
import { isStatusError, matchesLabelSelector, parseSelection, pinnedName, Secret } from '../index.js';

const secret = {
  type: 'a=b,c',
  metadata: { name: 'one', namespace: 'shop', labels: { tier: 'web', size: '3', blank: '' } },
};
const matches = (selectors, object = secret) => parseSelection(Secret, selectors).matches(object);

describe('label selectors', () => {
  it.each([
    '',
    ' ',
    'tier',
    '!env',
    'tier=web',
    ' tier == web ',
    'env!=dev',
    'blank=',
    'blank in ()',
    'tier in (db,web),size',
    'env notin (dev)',
    'size>2',
    'size<10',
    '!constructor',
    'in!=in',
  ])('%j matches', (labelSelector) => expect(matches({ labelSelector })).toBe(true));

  it.each([
    'env',
    '!tier',
    'tier=Web',
    'tier!=web',
    'env=',
    'tier notin (web)',
    'tier,env',
    'size>3',
    'tier<1',
    'constructor',
  ])('%j does not match', (labelSelector) => expect(matches({ labelSelector })).toBe(false));

  it.each([
    ',',
    'a,',
    '=a',
    '!',
    '!a=b',
    'a b',
    'a=b=c',
    'a=b c',
    'a in b',
    'a in (b',
    'a in (b c)',
    'a in ((b))',
    'a>b',
    'a constructor b',
    'a/b/c',
    'a=é',
  ])('%j is refused', (labelSelector) =>
    expect(() => matches({ labelSelector })).toThrow(/^unable to parse requirement/),
  );

  it('mean the same as their structured form', () => {
    const word = fc.constantFrom('a', 'in', 'notin', 'x.y', 'toString');
    const requirement = fc.record({
      key: word,
      operator: fc.constantFrom('In', 'NotIn', 'Exists', 'DoesNotExist'),
      values: fc.array(word, { minLength: 1 }),
    });
    const write = ({ key, operator, values }) =>
      ({ Exists: key, DoesNotExist: `! ${key}` })[operator] ??
      `${key} ${operator.toLowerCase()}(${values.join(' ,')})`;
    fc.assert(
      fc.property(
        fc.array(requirement, { maxLength: 3 }),
        fc.dictionary(word, word),
        (matchExpressions, labels) => {
          const labelSelector = matchExpressions.map(write).join(',');
          expect(matches({ labelSelector }, { metadata: { labels } })).toBe(
            matchesLabelSelector({ matchExpressions }, labels),
          );
        },
      ),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe('field selectors', () => {
  it.each([
    ['metadata.name=one', true, 'one'],
    ['metadata.namespace==shop,metadata.name==two', false, 'two'],
    ['metadata.name!=two', true, undefined],
    ['metadata.name=', false, undefined],
    ['metadata.name=a/b', false, undefined],
    [String.raw`type=a\=b\,c,`, true, undefined],
  ])('%s gives %s and pins %s', (fieldSelector, matched, name) => {
    const selection = parseSelection(Secret, { fieldSelector });
    expect([selection.matches(secret), pinnedName(fieldSelector)]).toEqual([matched, name]);
  });

  it.each(['type', '=a', 'type=a=b', 'type=a\\', 'type=\\a', 'data.token=x', 'sealed.id=x'])(
    '%j is refused',
    (fieldSelector) => {
      expect(() => matches({ fieldSelector })).toThrow(expect.objectContaining({ code: 400 }));
    },
  );

  // A list is authorized for the pinned name, so it must never show another.
  it('match no other name than the one that they pin', () => {
    const piece = fc.constantFrom(
      'metadata.name=',
      'metadata.name!=',
      'type=',
      ',',
      ',',
      'a',
      'b',
      '\\',
      '=',
      ' ',
    );
    let pinned = 0;
    fc.assert(
      fc.property(
        fc.array(piece, { maxLength: 5 }),
        fc.constantFrom('a', 'b', 'ab', 'a,'),
        (pieces, other) => {
          const fieldSelector = pieces.join('');
          const name = pinnedName(fieldSelector);
          if (name === undefined || name === other) return true;
          pinned++;
          try {
            return !matches({ fieldSelector }, { metadata: { name: other } });
          } catch (error) {
            return isStatusError(error, 'BadRequest');
          }
        },
      ),
      { seed: 1, numRuns: 3000 },
    );
    expect(pinned).toBeGreaterThan(20);
  });
});

it('refuses selectors past the limits', () => {
  const terms = (count) => Array(count).fill('tier').join();
  expect(matches({ labelSelector: terms(100) })).toBe(true);
  expect(() => matches({ labelSelector: terms(101) })).toThrow('at most 100 requirements');
  expect(() => matches({ fieldSelector: `type=${'x'.repeat(8192)}` })).toThrow('at most 8192 characters');
});
