import { negotiate } from './accept.js';
import { contentOf } from './content.js';
import { pagingOf } from './paging-options.js';

const query = (text = '') => new URLSearchParams(text);
const errorWith = (code) => expect.objectContaining({ code });

describe('Accept', () => {
  const list = { verb: 'list', group: '', version: 'v1', resource: 'secrets' };

  it.each([
    [undefined, undefined],
    ['*/*', undefined],
    ['application/vnd.kubernetes.protobuf, application/json', undefined],
    ['application/json, application/json;as=Table;v=v1;g=meta.k8s.io', undefined],
    ['application/json;as=Table;v=v2;g=meta.k8s.io, application/json', undefined],
    ['application/json;as=Table;v=v1;g=meta.k8s.io,application/json', 'v1'],
    ['application/json; g=meta.k8s.io; v=v1beta1; as=Table', 'v1beta1'],
  ])('%s asks for Table %s', (accept, version) => {
    expect(negotiate(list, query(), accept).conversion?.version).toBe(version);
  });

  it('is refused if nothing in it can be served', () => {
    expect(() => negotiate(list, query(), 'text/html')).toThrow(errorWith(406));
    expect(() => negotiate(list, query('includeObject=All'), 'application/json;as=Table;v=v1')).toThrow(
      errorWith(400),
    );
  });
});

describe("a delete's options", () => {
  const optionsOf = (text, body?) => contentOf('delete', query(text), {}, () => body);

  it('come from the query or the body', () => {
    expect(optionsOf('')).toEqual({ dryRun: false, preconditions: {}, deleteOptions: {} });
    expect(optionsOf('dryRun=All').dryRun).toBe(true);
    expect(optionsOf('', { dryRun: ['All'], preconditions: { uid: 'u', resourceVersion: null } })).toEqual({
      dryRun: true,
      preconditions: { uid: 'u' },
      deleteOptions: {},
    });
  });

  it.each([
    ['propagationPolicy=Orphan', {}, 'Orphan'],
    ['orphanDependents=yes', { gracePeriodSeconds: 0 }, 'Orphan'],
    ['orphanDependents=FALSE', {}, 'Background'],
    ['orphanDependents=true', { propagationPolicy: 'Foreground' }, 'Foreground'],
    ['propagationPolicy=Orphan', { orphanDependents: false }, 'Background'],
  ])('take the policy from the body, or else from the query: %s %j', (text, body, propagationPolicy) => {
    expect(optionsOf(text, body).deleteOptions).toEqual({ propagationPolicy });
  });

  it.each(['dryRun=all', 'dryRun=', 'propagationPolicy=orphan'])('are invalid with %s', (text) => {
    expect(() => optionsOf(text, {})).toThrow(errorWith(422));
  });

  it.each([
    ['', { dryRun: true }],
    ['', { preconditions: 'u' }],
    ['', { preconditions: { resourceVersion: 7 } }],
    ['', []],
  ])('are refused rather than ignored: %s %j', (text, body) => {
    expect(() => optionsOf(text, body)).toThrow(errorWith(400));
  });
});

describe("a list's options", () => {
  it.each([
    ['limit=0&continue=&resourceVersion=', {}],
    ['limit=5&continue=t&resourceVersion=0', { limit: 5, continue: 't', minimumVersion: 0 }],
    ['resourceVersion=7&resourceVersionMatch=NotOlderThan', { minimumVersion: 7 }],
    ['resourceVersion=7&resourceVersionMatch=Exact', { exactVersion: 7 }],
    ['resourceVersion=7&limit=5', { exactVersion: 7, limit: 5 }],
    ['resourceVersion=7&limit=-1', { minimumVersion: 7 }],
  ])('are read from %s', (text, paging) => expect(pagingOf(query(text))).toEqual(paging));

  it.each([
    ['limit=1.5', 400],
    ['continue=t&resourceVersion=7', 400],
    ['resourceVersionMatch=Exact', 422],
    ['resourceVersionMatch=Exact&resourceVersion=0', 422],
    ['resourceVersionMatch=Near&resourceVersion=7', 422],
  ])('are refused in %s with %i', (text, code) =>
    expect(() => pagingOf(query(text))).toThrow(errorWith(code)),
  );
});
