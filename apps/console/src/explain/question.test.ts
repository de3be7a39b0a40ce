import { explainLink, parseQuestion, specOf } from './question.js';

const KNOWN = [
  { group: '', plural: 'pods', aliases: ['pod', 'po'] },
  { group: 'apps', plural: 'deployments', aliases: ['deploy'] },
  { group: 'rbac.authorization.k8s.io', plural: 'roles', aliases: [] },
  { group: 'authorization.openshift.io', plural: 'roles', aliases: [] },
];

const asked = (fields) => parseQuestion(new URL(explainLink(fields), 'https://postern.test').searchParams);

describe('a question', () => {
  it.each([
    ['po', { group: '', resource: 'pods' }],
    [' Pods/log ', { group: '', resource: 'pods', subresource: 'log' }],
    ['deployments', { group: 'apps', resource: 'deployments' }],
    ['deploy.apps/scale', { group: 'apps', resource: 'deployments', subresource: 'scale' }],
    ['roles', { group: 'rbac.authorization.k8s.io', resource: 'roles' }],
    ['roles.authorization.openshift.io', { group: 'authorization.openshift.io', resource: 'roles' }],
    ['widgets.example.org', { group: 'example.org', resource: 'widgets' }],
    ['widgets', { resource: 'widgets' }],
  ])('about "%s" is about %j', (resource, attributes) => {
    expect(specOf(asked({ verb: 'get', resource }), KNOWN)).toEqual({
      resourceAttributes: { verb: 'get', ...attributes },
    });
  });

  it.each([
    ['Me', 'ignored', {}],
    ['User', 'R&D 100% #1', { user: 'R&D 100% #1' }],
    ['Group', 'ops', { groups: ['ops'] }],
    ['ServiceAccount', 'bot', { user: 'system:serviceaccount:shop:bot' }],
    ['ServiceAccount', 'lab/bot', { user: 'system:serviceaccount:lab:bot' }],
    ['ServiceAccount', 'system:serviceaccount:lab:bot', { user: 'system:serviceaccount:lab:bot' }],
  ])('about the %s "%s" names %j', (who, subject, named) => {
    expect(
      specOf(asked({ who, subject, verb: 'get', resource: '/healthz', project: 'shop' }), KNOWN),
    ).toEqual({
      ...named,
      nonResourceAttributes: { verb: 'get', path: '/healthz' },
    });
  });

  it('is about oneself when a link names no known kind of subject', () => {
    expect(asked({ who: 'constructor' }).who).toBe('Me');
  });
});
