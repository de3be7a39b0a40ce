import { ALL_VERBS, Cluster, ClusterRole, Group, type Kind, KINDS, OAUTH_CONFIG_NAME } from '@postern/api';
import { OAuthConfig, Project, Role, RoleBinding, SelfAccessRequestsReview } from '@postern/api';
import { SelfSubjectClustersReview, ServiceAccount, Subscriber, User, UserLoginSession } from '@postern/api';
import { AUDIT_TYPES } from '@postern/api';
import { visibleRequests } from '../access-requests/visible.js';
import { type ApiClient, connect } from '../client/api-client.js';
import { readKubeconfigs } from '../client/kubeconfig-files.js';
import { listIfAllowed, lookUp, may, visibleNames } from '../client/optional-reads.js';
import type { ClientOptions } from '../client/options.js';
import { usableClusters } from '../kubeconfig/usable-clusters.js';
import type { Source } from './sources.js';

export type Options = ClientOptions & { localRole?: boolean };

type Values = (options: Options, typed: string) => string[] | Promise<string[]>;

const fromServer =
  (read: (api: ApiClient, options: Options, typed: string) => Promise<string[]>): Values =>
  async (options, typed) =>
    read(await connect(options), options, typed);

const namesOf = (kind: Kind) => fromServer((api) => visibleNames(api, kind));

/** A project's admin may not list people, but sees those whom its bindings name. */
const subjects = (kind: Kind) =>
  fromServer(async (api) => {
    const [names, bindings] = await Promise.all([visibleNames(api, kind), listIfAllowed(api, RoleBinding)]);
    const bound = bindings.flatMap((binding) => binding.subjects).filter((each) => each.kind === kind.kind);
    return [...names, ...bound.map(({ name }) => name)];
  });

async function accounts(api: ApiClient, _: Options, typed: string): Promise<string[]> {
  const project = /^([^:]+):/.exec(typed)?.[1];
  const names = await visibleNames(api, ServiceAccount, project);
  return names.map((name) => (project ? `${project}:${name}` : name));
}

async function clusters(api: ApiClient): Promise<string[]> {
  const all = await visibleNames(api, Cluster);
  return all.length === 0 && (await may(api, 'create', SelfSubjectClustersReview))
    ? usableClusters(api)
    : all;
}

async function pendingRequests(api: ApiClient): Promise<string[]> {
  if (!(await may(api, 'create', SelfAccessRequestsReview))) return [];
  return (await visibleRequests(api, {})).filter(({ actions }) => actions.length > 0).map(({ name }) => name);
}

async function providers(api: ApiClient): Promise<string[]> {
  const config = await lookUp(api, OAuthConfig, OAUTH_CONFIG_NAME);
  return typeof config === 'string' ? [] : (config.spec.identityProviders ?? []).map(({ name }) => name);
}

export const VALUES: Record<Exclude<Source, 'file'>, Values> = {
  duration: () => ['30m', '1h', '8h', '1d', '1w', '90d'],
  time: () => ['yesterday', 'today', 'tomorrow'],
  verb: () => [...ALL_VERBS, 'bind', 'escalate', 'impersonate'],
  resource: () => KINDS.filter(({ subresourceOf }) => !subresourceOf).map(({ plural }) => plural),
  'audit-type': () => [...AUDIT_TYPES],
  context: async (options) =>
    (await readKubeconfigs(options)).flatMap(({ config }) => config.contexts.map(({ name }) => name)),
  project: namesOf(Project),
  role: fromServer((api, { localRole }) => visibleNames(api, localRole ? Role : ClusterRole)),
  user: subjects(User),
  group: subjects(Group),
  serviceaccount: fromServer(accounts),
  cluster: fromServer(clusters),
  request: fromServer(pendingRequests),
  session: namesOf(UserLoginSession),
  subscriber: namesOf(Subscriber),
  provider: fromServer(providers),
};
