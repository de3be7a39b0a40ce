import type { RoleRef } from '@postern/api';

// Colons are common in names and harmless in a path.
const segment = (name: string) => encodeURIComponent(name).replaceAll('%3A', ':');

export const links = {
  project: (name: string, tab = 'members') => `/projects/${segment(name)}/${tab}`,
  role: ({ kind, name }: Pick<RoleRef, 'name'> & { kind: string }, project = '') =>
    kind === 'Role' ? `/projects/${segment(project)}/roles/${segment(name)}` : `/roles/${segment(name)}`,
  user: (name: string) => `/users/${segment(name)}`,
  group: (name: string) => `/groups/${segment(name)}`,
};

/** The name in a route's parameter, of which the router has decoded all but the reserved characters. */
export const nameIn = (parameter: string) =>
  parameter.replace(/%[2-4][\dA-F]/gi, (escape) => decodeURIComponent(escape));
