import { binding, bindingsPath, group, times, user } from '../../workload.js';
import { encoded, judge, type Row, stored } from '../row.js';

const RBAC = 'rbac.authorization.k8s.io';
const MINUTE_MS = 60_000;

const rolesPath = (project: string) => `/apis/${RBAC}/v1/namespaces/${project}/roles`;
const role = (rules) => ({ apiVersion: `${RBAC}/v1`, kind: 'Role', metadata: { name: 'large' }, rules });

/** Rules that differ, and that a project's admin holds. */
const distinctRules = (count: number) =>
  times(count, (i) => ({ verbs: ['get'], apiGroups: [''], resources: ['pods'], resourceNames: [`p${i}`] }));

const bindingOfRole = (project: string, subject) => ({
  ...binding('large', project, 'large', [subject]),
  roleRef: { apiGroup: RBAC, kind: 'Role', name: 'large' },
});

export const groups: Row = {
  name: 'groups',
  title: 'Project admin: a review that repeats the group of a large role',
  listed: { rules: 10_000, groups: 8_000 },
  async prepare({ admin, project }, size) {
    await stored(admin.post(rolesPath(project), role(distinctRules(size.rules))));
    await stored(admin.post(bindingsPath(project), bindingOfRole(project, group('g'))));
    const path = `/apis/authorization.k8s.io/v1/namespaces/${project}/localsubjectaccessreviews`;
    // No rule matches, so none can be skipped.
    const resourceAttributes = { namespace: project, verb: 'get', resource: 'pods', name: 'other' };
    const body = encoded({ spec: { groups: times(size.groups, () => 'g'), resourceAttributes } });
    return async () => judge(await admin.post(path, body), ({ status }) => status.allowed === false);
  },
};

export const refusal: Row = {
  name: 'refusal',
  title: 'Project admin: a refused Role that repeats a resource and a verb',
  listed: { resources: 3_000, verbs: 3_000 },
  async prepare({ admin, project }, size) {
    const [resources, verbs] = [times(size.resources, () => 'nodes'), times(size.verbs, () => 'get')];
    // A group in which the admin holds nothing, so that the whole rule is lacking.
    const body = encoded(role([{ apiGroups: ['example.org'], resources, verbs }]));
    const namesTheRight = ({ message }) => /not currently held.*nodes/s.test(message);
    return async () => judge(await admin.post(rolesPath(project), body), namesTheRight, 403);
  },
};

export const whoCan: Row = {
  name: 'who-can',
  title: 'Project admin: who-can over a binding that was updated twice',
  listed: { subjects: 1_000 },
  alsoTimed: 'explanations',
  async prepare({ admin, project }, size) {
    const all = times(size.subjects, (i) => user(`u${i}`));
    await stored(admin.post(bindingsPath(project), binding('crowd', project, 'view', all.slice(2))));
    for (const subjects of [all.slice(1), all])
      await stored(admin.patch(`${bindingsPath(project)}/crowd`, { subjects }));
    const spec = { resourceAttributes: { namespace: project, verb: 'get', resource: 'pods' } };
    const listsThem = ({ status: { users, grants, truncated } }) =>
      (truncated || users.length > size.subjects) && grants.some(({ binding }) => binding.name === 'crowd');
    return async () => judge(await admin.post('/apis/postern.io/v1/whocanreviews', { spec }), listsThem);
  },
};

export const whatIf: Row = {
  name: 'what-if',
  title: 'Project admin: a what-if with a large role and many expiries for one user',
  listed: { rules: 8_000, expiries: 400 },
  async prepare({ admin, project }, { rules, expiries }) {
    const bindings = times(expiries, (i) => {
      const expiry = new Date(Date.now() + (600 + i) * MINUTE_MS).toISOString();
      const { metadata, ...rest } = binding(`b${i}`, project, 'system:image-puller', [user('guest')]);
      return { ...rest, metadata: { ...metadata, annotations: { 'postern.io/expires-at': expiry } } };
    });
    const apply = [role(distinctRules(rules)), bindingOfRole(project, user('guest')), ...bindings];
    const body = encoded({ spec: { namespace: project, apply } });
    return async () => {
      const answer = await admin.post('/apis/postern.io/v1/whatifreviews', body);
      // A manifest that is past a limit is refused inside the answer.
      const refused = answer.body.status?.objects?.find(({ outcome }) => outcome === 'refused');
      if (refused) return { verdict: 'refused', status: answer.status, message: refused.message };
      return judge(
        answer,
        ({ status: { objects, changes, truncated } }) =>
          objects.length === apply.length && (truncated || changes[0]?.gained.length > 0),
      );
    };
  },
};
