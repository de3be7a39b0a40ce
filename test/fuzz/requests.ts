import { Agent } from 'node:https';
import { Client, type Stack } from '@postern/testing';
import fc from 'fast-check';
import { ACCOUNT, ldapSearch, PATCHES, protobufOf, scopes, selectors, yaml } from './inputs.js';
import { mutatedText } from './mutations.js';

const CORE = '/api/v1/namespaces/default';
const ACCOUNTS = `${CORE}/serviceaccounts`;
const RBAC = 'rbac.authorization.k8s.io/v1';
const AUTHORIZATION = 'authorization.k8s.io/v1';
const DRY = '?dryRun=All';

/** Longer ones are refused with the other headers, before any parser sees them. */
const MAX_QUERY_LENGTH = 12_000;

const protobufTo = (path, apiVersion, kind) =>
  protobufOf(apiVersion, kind).map((body) => [
    'POST',
    path + DRY,
    body,
    'application/vnd.kubernetes.protobuf',
  ]);

/** Nothing is stored, so nothing connects to the directory. */
function ldapProvider(search: string) {
  const ldap = { url: `ldap://localhost/${search}`, attributes: { id: ['dn'] } };
  const body = { spec: { identityProviders: [{ name: 'directory', type: 'LDAP', ldap }] } };
  return ['PATCH', `/apis/config.openshift.io/v1/oauths/cluster${DRY}`, body, 'application/merge-patch+json'];
}

const OPENSHIFT_REVIEWS = '/apis/authorization.openshift.io/v1/namespaces/default';

const requests = fc.oneof(
  protobufTo(`${CORE}/secrets`, 'v1', 'Secret'),
  protobufTo(`/apis/${RBAC}/clusterroles`, RBAC, 'ClusterRole'),
  protobufTo(`/apis/${AUTHORIZATION}/subjectaccessreviews`, AUTHORIZATION, 'SubjectAccessReview'),
  ...Object.entries(PATCHES).map(([type, bodies]) =>
    bodies.map((body) => ['PATCH', `${ACCOUNTS}/${ACCOUNT.metadata.name}${DRY}`, body, type]),
  ),
  yaml.map((body) => ['POST', ACCOUNTS + DRY, body, 'application/yaml']),
  selectors.map((query) => [
    'GET',
    `${ACCOUNTS}?${String(new URLSearchParams(query)).slice(0, MAX_QUERY_LENGTH)}`,
  ]),
  scopes.map((list) => ['POST', `${OPENSHIFT_REVIEWS}/selfsubjectrulesreviews`, { spec: { scopes: list } }]),
  scopes.map((list) => [
    'POST',
    `${OPENSHIFT_REVIEWS}/localsubjectaccessreviews`,
    { verb: 'get', resource: 'pods', scopes: list },
  ]),
  mutatedText(ldapSearch).map(ldapProvider),
);

/** The same inputs as requests from an administrator, who passes every authorization check. */
export function requestsTo(stack: Stack) {
  const agent = new Agent({ keepAlive: true });
  let admin: Client;
  beforeAll(async () => {
    admin = new Client({ ...stack.admin.endpoint, agent }, stack.admin.credentials);
    // A connection that was kept from here would go stale while the other targets run.
    await stack.admin.create(ACCOUNTS, ACCOUNT);
  });
  afterAll(() => agent.destroy());

  async function run([method, path, body, type]): Promise<boolean> {
    const answer = await admin.send(method, path, body, type && { 'content-type': type });
    if (answer.status >= 500) throw new Error(`${answer.status}: ${JSON.stringify(answer.body)}`);
    if (answer.status >= 400) expect(answer.body).toMatchObject({ kind: 'Status', code: answer.status });
    return answer.status < 400;
  }
  return { inputs: requests, run, runs: 200, remote: true };
}
