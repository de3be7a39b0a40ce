/** What Postern puts into each new project. The plan must know it before the project exists. */
import {
  type ApiObject,
  GROUPS,
  parseObject,
  PROJECT_ACCOUNTS,
  RoleBinding,
  ServiceAccount,
} from '@postern/api';
import { DEDICATED_ADMINS_CLUSTER, holdersGroup } from '@postern/rbac';
import { isReserved } from './control-plane.js';

export const ADMIN = 'admin';
const DEDICATED_ADMINS = 'dedicated-admins-project';
const ACCOUNTS: readonly string[] = Object.values(PROJECT_ACCOUNTS);

const accountIn = (namespace: string, name: string) => ({ kind: 'ServiceAccount', name, namespace });

/** By the binding's name, its role and its subject. */
const BINDINGS = new Map<string, (project: string) => [role: string, subject: object]>([
  [
    'system:image-pullers',
    (project) => ['system:image-puller', { kind: 'Group', name: `${GROUPS.serviceAccounts}:${project}` }],
  ],
  [
    'system:image-builders',
    (project) => ['system:image-builder', accountIn(project, PROJECT_ACCOUNTS.builder)],
  ],
  ['system:deployers', (project) => ['system:deployer', accountIn(project, PROJECT_ACCOUNTS.deployer)]],
  [
    DEDICATED_ADMINS,
    () => [DEDICATED_ADMINS, { kind: 'Group', name: holdersGroup(DEDICATED_ADMINS_CLUSTER) }],
  ],
]);

export function isStandard({ kind, metadata: { name } }: ApiObject): boolean {
  return kind === RoleBinding.kind
    ? BINDINGS.has(name)
    : kind === ServiceAccount.kind && ACCOUNTS.includes(name);
}

/** `requester` is set if the project is requested, and not created directly. */
export function contentsOfNewProject(namespace: string, requester: string | undefined): ApiObject[] {
  const binding = (name: string, role: string, subject: object) =>
    parseObject(RoleBinding, {
      metadata: { name, namespace },
      roleRef: { kind: 'ClusterRole', name: role },
      subjects: [subject],
    }).object;
  return [
    ...ACCOUNTS.map((name) => parseObject(ServiceAccount, { metadata: { name, namespace } }).object),
    ...[...BINDINGS]
      .filter(([name]) => name !== DEDICATED_ADMINS || !isReserved(namespace))
      .map(([name, grant]) => binding(name, ...grant(namespace))),
    ...(requester === undefined ? [] : [binding(ADMIN, ADMIN, { kind: 'User', name: requester })]),
  ];
}
