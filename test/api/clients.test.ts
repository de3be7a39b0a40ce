import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { KINDS } from '@postern/api';
import { needs, useStack } from '@postern/testing';
import { configMap, configMaps, lastWrite, newProject, roleBindings } from './objects.js';
import { recordedClients } from './recorded-clients.suite.js';

const stack = useStack();

recordedClients(stack);

/** The shapes that public projects' manifests have: lists, nulls, left-out defaults, comments, old API groups. */
const manifest = (project: string) => `---
# A comment before the first document
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleList
items:
- apiVersion: rbac.authorization.k8s.io/v1
  kind: Role
  metadata: {name: reader, namespace: ${project}}
  rules:
  - {apiGroups: [""], resources: [pods], verbs: [get, list]}
---
apiVersion: v1
kind: List
items:
- apiVersion: v1
  kind: ServiceAccount
  metadata:
    name: bot
    creationTimestamp: null
- apiVersion: authorization.openshift.io/v1
  kind: ClusterRoleBinding
  metadata: {name: "${project}:legacy"}
  roleRef: {name: view}
  subjects:
  - {kind: ServiceAccount, name: bot, namespace: ${project}}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: ${project}-aggregated}
aggregationRule:
  clusterRoleSelectors:
  - matchLabels: {rbac.authorization.k8s.io/aggregate-to-view: "true"}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {name: readers}
roleRef: {kind: Role, name: reader}  # no apiGroup
subjects:
- {kind: Group, name: dev}
---
apiVersion: v1
kind: Secret
metadata: {name: settings}
stringData:
  app.ini: |
    [server]
    port = 80
---
apiVersion: oauth.openshift.io/v1
kind: OAuthClient
metadata: {name: ${project}}
grantMethod: auto
---
apiVersion: route.openshift.io/v1
kind: Route
metadata: {name: web, creationTimestamp: null}
spec:
  host:
  to: {kind: Service, name: web, weight: 100}
status:
  ingress: null
`;

for (const program of ['kubectl', 'oc']) {
  needs(program).describe(program, () => {
    let project;
    beforeEach(async () => void (project = await newProject(stack.admin)));

    const attempt = (line, options?) =>
      stack.admin[program](['-n', project, ...(Array.isArray(line) ? line : line.split(' '))], options);
    async function output(line, options?) {
      const { code, stdout, stderr } = await attempt(line, options);
      if (code !== 0) throw new Error(`${program} ${line}: ${stderr}`);
      return stdout;
    }
    const stored = async (name) => (await stack.admin.get(`${configMaps(project)}/${name}`)).body;
    const apply = (object, flags = '') => attempt(`apply -f -${flags}`, { input: JSON.stringify(object) });

    it('applies a manifest, changes nothing the second time, and deletes it', async () => {
      const input = manifest(project);
      expect((await output('apply -f -', { input })).match(/ created$/gm)).toHaveLength(8);
      const before = await lastWrite(stack);
      await output('apply -f -', { input });
      expect(await lastWrite(stack)).toEqual(before);
      expect((await output('delete -f -', { input })).match(/ deleted/g)).toHaveLength(8);
    });

    it('applies changes and removals, and refuses what it should', async () => {
      await apply(configMap('a', { kept: '1', dropped: '1' }));
      expect((await apply(configMap('a', { kept: '2' }))).stdout).toBe('configmap/a configured\n');
      expect((await stored('a')).data).toEqual({ kept: '2' });

      expect((await apply({ ...configMap('b'), dta: {} }, ' --validate=true')).stderr).toContain(
        'unknown field "dta"',
      );
      const removed = {
        apiVersion: 'rbac.authorization.k8s.io/v1beta1',
        kind: 'Role',
        metadata: { name: 'b' },
      };
      expect((await apply(removed)).stderr).toContain(
        'no matches for kind "Role" in version "rbac.authorization.k8s.io/v1beta1"',
      );
      expect((await apply(configMap('b'), ' --dry-run=server')).stdout).toContain('created (server dry run)');
      expect((await stored('b')).code).toBe(404);
    });

    it('cannot apply another role to a binding, but can reconcile it', async () => {
      const bindingOf = (name) => ({
        apiVersion: 'rbac.authorization.k8s.io/v1',
        kind: 'RoleBinding',
        metadata: { name: 'team', namespace: project },
        roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind: 'ClusterRole', name },
        subjects: [{ apiGroup: 'rbac.authorization.k8s.io', kind: 'User', name: 'ana' }],
      });
      const role = async () => (await stack.admin.get(`${roleBindings(project)}/team`)).body.roleRef.name;
      await apply(bindingOf('view'));
      expect((await apply(bindingOf('edit'))).stderr).toContain('cannot change roleRef');
      expect(await role()).toBe('view');
      await output('auth reconcile -f -', { input: JSON.stringify(bindingOf('edit')) });
      expect(await role()).toBe('edit');
    });

    it('creates, replaces, patches, labels, annotates and edits', async () => {
      const editor = join(stack.site.directory, 'editor.sh');
      await writeFile(
        editor,
        `#!/bin/sh\nsed 's/before-edit/edited/' "$1" > "$1.new" && mv "$1.new" "$1"\n`,
        { mode: 0o755 },
      );
      await output('create configmap a --from-literal=x=1');
      await output('replace -f -', { input: JSON.stringify(configMap('a', { e: 'before-edit' })) });
      await output('patch configmap a -p {"data":{"s":"strategic"}}');
      await output('patch configmap a --type=json -p [{"op":"add","path":"/data/j","value":"json"}]');
      await output('label configmap a team=shop');
      await output('annotate configmap a note=hello');
      await output('edit configmap a', { env: { KUBE_EDITOR: editor, OC_EDITOR: editor } });
      expect(await stored('a')).toMatchObject({
        metadata: { labels: { team: 'shop' }, annotations: { note: 'hello' } },
      });
      expect((await stored('a')).data).toEqual({ e: 'edited', s: 'strategic', j: 'json' });
    });

    it('gets Tables in chunks, wide, sorted and with labels', async () => {
      for (const name of ['a', 'b', 'c'])
        await stack.admin.create(configMaps(project), configMap(name, {}, { [project]: name }));
      const rows = async (line) =>
        (await output(line))
          .trim()
          .split('\n')
          .map((row) => row.split(/ +/));
      const age = expect.stringMatching(/^\d+[sm]/);
      expect(
        await rows(
          `get cm -A -l ${project}!=b,${project} --chunk-size=1 --show-labels --sort-by=.metadata.name`,
        ),
      ).toEqual([
        ['NAMESPACE', 'NAME', 'DATA', 'AGE', 'LABELS'],
        [project, 'a', '0', age, `${project}=a`],
        [project, 'c', '0', age, `${project}=c`],
      ]);
      expect(await rows('get rolebinding system:deployers -o wide')).toEqual([
        ['NAME', 'ROLE', 'AGE', 'USERS', 'GROUPS', 'SERVICEACCOUNTS'],
        ['system:deployers', 'ClusterRole/system:deployer', age, `${project}/deployer`],
      ]);
      expect((await attempt('get pods')).stderr).toContain('No resources found');
    });

    it('finds and lists every stored kind, and describes', async () => {
      const resources = KINDS.filter(({ storage }) => ['log', 'converted'].includes(storage.type)).map(
        ({ plural, group }) => (group ? `${plural}.${group}` : plural),
      );
      expect((await output('api-resources --verbs=watch -o name')).split('\n')).toEqual(
        expect.arrayContaining(resources),
      );
      expect(await output(`get ${resources.join(',')}`)).toContain('serviceaccount/builder');
      expect(
        await output(
          `describe namespace/${project} sa/builder clusterrole/view rolebinding/system:deployers`,
        ),
      ).toMatch(/Status: +Active[^]*builder-dockercfg[^]*PolicyRule[^]*system:deployer/);
    });

    it('explains fields', async () => {
      expect(await output('explain rolebinding.subjects.kind')).toContain('What the name stands for.');
      expect(await output('explain oauth.spec --recursive')).toContain('mappingMethod');
    });

    it('watches one object, and waits for a project to be deleted', async () => {
      await stack.admin.create(configMaps(project), configMap('a'));
      expect(await output('get configmap a -w --output-watch-events --request-timeout=3s')).toMatch(
        /^EVENT +NAME.*\nADDED +a +0 +\w+\n$/,
      );
      await output(`delete namespace ${project}`);
      expect((await stack.admin.get(`/api/v1/namespaces/${project}`)).status).toBe(404);
    });
  });
}
