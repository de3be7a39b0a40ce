import { stringify } from 'yaml';
import { itDiffers } from '../differences.js';
import { meaningOf } from '../meaning.js';
import { rule, user } from './kinds.js';
import { itAgrees, only, statusOf, YAML } from './scenarios.js';

const AUTHENTICATION = '/apis/authentication.k8s.io/v1';
const AUTHORIZATION = '/apis/authorization.k8s.io/v1';
const RBAC = '/apis/rbac.authorization.k8s.io/v1';

/** Go's clients read an empty name as none. */
const withoutEmptyName = ({ metadata, ...review }) => ({
  ...review,
  metadata: { ...metadata, name: metadata.name || null },
});

export function reviews(servers, { namespace }) {
  const accounts = () => `/api/v1/namespaces/${namespace()}/serviceaccounts`;
  const posting =
    (pathOf, body, select, { query = '', type = 'application/json', as = 'admin' } = {}) =>
    async (side) => {
      const given = typeof body === 'function' ? await body(side) : body;
      const response = await side[as].post(`${pathOf()}?${query}`, type === YAML ? stringify(given) : given, {
        'content-type': type,
      });
      return meaningOf(
        response.status === 201 ? { ...response, body: select(withoutEmptyName(response.body)) } : response,
      );
    };

  beforeAll(() =>
    servers.run(async ({ admin }) => {
      const metadata = { name: 'reviewed' };
      const inProject = `${RBAC}/namespaces/${namespace()}`;
      await admin.create(accounts(), { metadata });
      await admin.create(`/api/v1/namespaces/${namespace()}/secrets`, { metadata });
      await admin.create(`${inProject}/roles`, { metadata, rules: [rule] });
      await admin.create(`${inProject}/rolebindings`, {
        metadata,
        roleRef: { kind: 'Role', name: 'reviewed' },
        subjects: [user('user'), { kind: 'Group', name: 'ops' }],
      });
    }),
  );

  const issued = ({ status, spec, ...rest }) => ({
    ...rest,
    spec,
    hasToken: !!status.token,
    expires: !!status.expirationTimestamp,
  });
  const requested = ({ spec, ...rest }, options?, name = 'reviewed') =>
    posting(
      () => `${accounts()}/${name}/token`,
      { ...rest, spec: { audiences: ['shop'], ...spec } },
      issued,
      options,
    );
  const bound = (change) =>
    requested({
      spec: { boundObjectRef: { apiVersion: 'v1', kind: 'Secret', name: 'reviewed', ...change } },
    });
  // prettier-ignore
  describe('a TokenRequest', () => itAgrees(servers, [
    ['the defaults', 201, requested({})],
    ['YAML', 201, requested({ spec: { expirationSeconds: 600 } }, { type: YAML })],
    ['an unknown field', 201, requested({ colour: 'red' })],
    ['an unknown field, strictly', 400, requested({ colour: 'red' }, { query: 'fieldValidation=Strict' })],
    ['a missing account', 404, requested({}, {}, 'missing')],
    ['the name of the account', 201, requested({ metadata: { name: 'reviewed' } })],
    ['labels', 201, requested({ metadata: { labels: { a: 'b' } } })],
    ['another name', 422, requested({ metadata: { name: 'other' } })],
    ['another UID', 409, requested({ metadata: { uid: '1' } })],
    ['another namespace', 400, requested({ metadata: { namespace: 'default' } })],
    ...[0, 599, -1, 2 ** 32 + 1].map((expirationSeconds) => [`${expirationSeconds} seconds`, 422, requested({ spec: { expirationSeconds } })]),
    ...['600', 600.5].map((expirationSeconds) => [`${JSON.stringify(expirationSeconds)} seconds`, 400, requested({ spec: { expirationSeconds } })]),
    ['an empty audience', 201, requested({ spec: { audiences: [''] } })],
    ['a null audience', 201, requested({ spec: { audiences: [null] } })],
    ['bound to a Secret', 201, bound({})],
    ['bound to a missing Secret', 404, bound({ name: 'missing' })],
    ['bound to another UID', 409, bound({ uid: '1' })],
    ['bound to a ConfigMap', 400, bound({ kind: 'ConfigMap' })],
    ['bound without a version', 201, bound({ apiVersion: '' })],
    ['bound without a kind', 400, bound({ kind: '' })],
  ]));
  itDiffers(
    servers,
    'A dry run of a TokenRequest',
    only(({ body }) => body.hasToken, requested({}, { query: 'dryRun=All' })),
    { kubernetes: true, postern: false },
  );
  itDiffers(servers, 'A token that is bound to a pod or a node', statusOf(bound({ kind: 'Pod' })), {
    kubernetes: 404,
    postern: 400,
  });

  const verdict = ({
    spec: { audiences },
    status: {
      error,
      user: { extra, ...user },
      authenticated = false,
      ...status
    },
    ...rest
  }) => ({ ...rest, audiences, status, authenticated, user, hasError: !!error });
  const reviewed = (body, options?) =>
    posting(() => `${AUTHENTICATION}/tokenreviews`, body, verdict, options);
  const ofAccount =
    (audiences) =>
    async ({ admin }) => {
      const { status } = await admin.create(`${accounts()}/reviewed/token`, {
        spec: { audiences: ['shop', 'till'] },
      });
      return { spec: { token: status.token, audiences } };
    };
  // prettier-ignore
  describe('a TokenReview', () => itAgrees(servers, [
    ['a token for the audience', 201, reviewed(ofAccount(['till', 'other']))],
    ['a token for another audience', 201, reviewed(ofAccount(['other']))],
    ['a token that is not for the API', 201, reviewed(ofAccount(null))],
    ['an empty audience', 201, reviewed(ofAccount(['']))],
    ['YAML in a dry run', 201, reviewed(ofAccount(['shop']), { type: YAML, query: 'dryRun=All' })],
    ['nonsense with a status and a name', 201, reviewed({ metadata: { name: 'a' }, spec: { token: 'a' }, status: { authenticated: true } })],
    ['no token', 400, reviewed({})],
    ['a number', 400, reviewed({ spec: { token: 1 } })],
    ['an unknown field, strictly', 400, reviewed({ spec: { token: 'a', colour: 'red' } }, { query: 'fieldValidation=Strict' })],
    ['a caller without the right', 403, reviewed({ spec: { token: 'a' } }, { as: 'user' })],
  ]));

  const decision = ({ status: { reason, ...status }, ...rest }) => ({ ...rest, status });
  const pods = (change?) => ({
    resourceAttributes: { namespace: namespace(), verb: 'get', resource: 'pods', ...change },
  });
  const REVIEWS = {
    SubjectAccessReview: [() => `${AUTHORIZATION}/subjectaccessreviews`, { user: 'user' }, 'admin'],
    LocalSubjectAccessReview: [
      () => `${AUTHORIZATION}/namespaces/${namespace()}/localsubjectaccessreviews`,
      { user: 'user' },
      'admin',
    ],
    SelfSubjectAccessReview: [() => `${AUTHORIZATION}/selfsubjectaccessreviews`, {}, 'user'],
  };
  for (const [kind, [pathOf, subject, as]] of Object.entries(REVIEWS)) {
    const asking = (specOf, rest?, options?) =>
      posting(pathOf, () => ({ spec: { ...subject, ...specOf() }, ...rest }), decision, { as, ...options });
    const isLocal = kind.startsWith('Local');
    const url = { nonResourceAttributes: { verb: 'get', path: '/nowhere' } };
    // prettier-ignore
    describe(`a ${kind}`, () => itAgrees(servers, [
      ['allowed', 201, asking(pods)],
      ['not allowed, whatever its status says', 201, asking(() => pods({ verb: 'delete' }), { status: { allowed: true } })],
      ['YAML in a dry run', 201, asking(pods, {}, { type: YAML, query: 'dryRun=All' })],
      ['no verb or resource', 201, asking(() => pods({ verb: null, resource: '' }))],
      ['selectors', 201, asking(() => pods({ fieldSelector: { rawSelector: 'a=b' }, labelSelector: { requirements: [{ key: 'a', operator: 'Exists' }] } }))],
      ['another namespace', isLocal ? 422 : 201, asking(() => pods({ namespace: 'default' }))],
      ['a URL', isLocal ? 422 : 201, asking(() => url)],
      ['a URL and a resource', 422, asking(() => ({ ...pods(), ...url }))],
      ['no action', 422, asking(() => ({}))],
      ['a name', 422, asking(pods, { metadata: { name: 'a' } })],
      ['a number for the verb', 400, asking(() => pods({ verb: 1 }))],
      ['an unknown field', 201, asking(() => pods({ resources: 'pods' }))],
      ['an unknown field, strictly', 400, asking(() => pods({ resources: null }), {}, { query: 'fieldValidation=Strict' })],
      ['a key twice, strictly', 400, posting(pathOf, '{"spec": {}, "spec": {}}', decision, { as, query: 'fieldValidation=Strict' })],
      ...(as === 'admin' ? [
        ['a group', 201, asking(() => ({ ...pods(), user: '', groups: ['ops'], uid: '1', extra: { a: ['b'] } }))],
        ['null for a group', 201, asking(() => ({ ...pods(), user: '', groups: [null] }))],
        ['nobody', 422, asking(() => ({ ...pods(), user: '' }))],
        ['a caller without the right', 403, asking(pods, {}, { as: 'user' })],
      ] : []),
    ]));
    itDiffers(
      servers,
      'An invalid selector in an access review',
      statusOf(asking(() => pods({ labelSelector: {} }))),
      { kubernetes: 422, postern: 201 },
    );
    if (isLocal)
      itDiffers(
        servers,
        'A local review that names no namespace',
        statusOf(asking(() => pods({ namespace: '' }))),
        { kubernetes: 422, postern: 201 },
      );
  }

  const podRules = ({ status }) => ({
    incomplete: status.incomplete,
    rules: status.resourceRules.filter(({ resources }) => resources.includes('pods')),
  });
  const rules = (body) =>
    posting(() => `${AUTHORIZATION}/selfsubjectrulesreviews`, body, podRules, { as: 'user' });
  const self = (body, options?) =>
    posting(
      () => `${AUTHENTICATION}/selfsubjectreviews`,
      body,
      ({ status }) => ({ name: status.userInfo.username }),
      { as: 'user', ...options },
    );
  // prettier-ignore
  itAgrees(servers, [
    ['a SelfSubjectRulesReview', 201, rules(() => ({ spec: { namespace: namespace() } }))],
    ['a SelfSubjectRulesReview without a namespace', 400, rules({})],
    ['a SelfSubjectReview', 201, self({})],
    ['a SelfSubjectReview with a spec, strictly', 400, self({ spec: {} }, { query: 'fieldValidation=Strict' })],
  ]);
}
