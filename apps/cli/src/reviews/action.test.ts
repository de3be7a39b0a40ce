import { actionOf, describeAction } from './action.js';

function read(line, options = {}) {
  const [verb, resource, name] = line.split(' ');
  return describeAction(actionOf({ verb, resource, name }, options, 'shop'));
}

it.each([
  ['get pods', {}, 'get pods in project "shop"'],
  ['get Pod', { subresource: 'log' }, 'get pods/log in project "shop"'],
  ['get sa/builder', {}, 'get serviceaccounts "builder" in project "shop"'],
  ['get secret tls.crt', {}, 'get secrets "tls.crt" in project "shop"'],
  ['get secret/tls.crt', {}, 'get secrets "tls.crt" in project "shop"'],
  ['list deploy', { allNamespaces: true }, 'list deployments.apps cluster-wide'],
  ['list deployments.v1.apps', {}, 'list deployments.apps in project "shop"'],
  ['get roles', {}, 'get roles.rbac.authorization.k8s.io in project "shop"'],
  ['get role.rbac', {}, 'get roles.rbac.authorization.k8s.io in project "shop"'],
  ['get roles.authorization.openshift.io', {}, 'get roles.authorization.openshift.io in project "shop"'],
  ['get roles.example.org', {}, 'get roles.example.org in project "shop"'],
  ['get nodes', {}, 'get nodes cluster-wide'],
  ['delete project/lab', {}, 'delete projects.project.openshift.io "lab" in project "lab"'],
  ['list ns', {}, 'list namespaces cluster-wide'],
  ['* *', {}, '* * in project "shop"'],
  ['get /healthz', {}, 'get /healthz'],
])('reads %s %j', (line, options, expected) => {
  expect(read(line, options)).toBe(expected);
});

it.each([
  ['get pods/', /not of the form/],
  ['get .apps', /not of the form/],
  ['get pods/a b', /already has a name/],
  ['get /healthz x', /a path has no name/],
])('refuses %s', (line, message) => {
  expect(() => read(line)).toThrow(message);
});
