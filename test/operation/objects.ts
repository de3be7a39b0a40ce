export const SUBSCRIBERS = '/apis/postern.io/v1/subscribers';
export const PROJECT_REQUESTS = '/apis/project.openshift.io/v1/projectrequests';
export const USERS = '/apis/user.openshift.io/v1/users';
export const GROUPS = '/apis/user.openshift.io/v1/groups';
export const RBAC = '/apis/rbac.authorization.k8s.io/v1';

export const named = (name, fields = {}) => ({ metadata: { name }, ...fields });

export const binding = (name, role, subject) =>
  named(name, { roleRef: { kind: 'ClusterRole', name: role }, subjects: [subject] });

/** Gives a user these rules everywhere. */
export async function allow(admin, user, rules) {
  await admin.create(`${RBAC}/clusterroles`, named(user, { rules }));
  await admin.create(`${RBAC}/clusterrolebindings`, binding(user, user, { kind: 'User', name: user }));
}
