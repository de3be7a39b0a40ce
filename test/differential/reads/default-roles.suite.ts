import { itDiffers } from '../differences.js';

/** What a role allows in Kubernetes' own API groups, as `verb resource.group`. */
async function rightsOf(admin, role) {
  const { rules } = (await admin.get(`/apis/rbac.authorization.k8s.io/v1/clusterroles/${role}`)).body;
  const rights = rules.flatMap(({ verbs, apiGroups = [], resources = [], nonResourceURLs = [] }) => {
    const targets = apiGroups.flatMap((group) => resources.map((resource) => `${resource}.${group}`));
    return verbs.flatMap((verb) => [...targets, ...nonResourceURLs].map((target) => `${verb} ${target}`));
  });
  // OpenShift's resources are named in the core group too.
  const isOpenShifts = (right) =>
    rights.some((other) => other.startsWith(right) && other.endsWith('.openshift.io'));
  return [...new Set(rights.filter((right) => !isOpenShifts(right)))].sort();
}

const WRITES_ENDPOINTS = /^(?!get|list|watch)\w+ endpoints\.$/;
/** A resource of OpenShift that is in the core group alone. */
const QUOTA_USAGES = / resourcequotausages\.$/;

export function defaultRoles(servers) {
  it.each(['view', 'edit', 'admin', 'system:basic-user', 'system:auth-delegator'])(
    '%s allows the same',
    async (role) => {
      const rights = await servers.compare(async ({ admin }) =>
        (await rightsOf(admin, role)).filter(
          (right) => !WRITES_ENDPOINTS.test(right) && !QUOTA_USAGES.test(right),
        ),
      );
      expect(rights.length).toBeGreaterThan(1);
      expect(rights.includes('get secrets.')).toBe(role === 'edit' || role === 'admin');
    },
  );

  itDiffers(
    servers,
    'Writing `endpoints` with `edit` or `admin`',
    async ({ admin }) => (await rightsOf(admin, 'edit')).includes('create endpoints.'),
    { kubernetes: false, postern: true },
  );
}
