import type { RoleRef } from '@postern/api';

// Colons are common in names and harmless in a path.
const segment = (name: string) => encodeURIComponent(name).replaceAll('%3A', ':');

export const links = {
  project: (name: string, tab = 'members') => `/projects/${segment(name)}/${tab}`,
  role: ({ kind, name }: Pick<RoleRef, 'name'> & { kind: string }, project = '') =>
    kind === 'Role' ? `/projects/${segment(project)}/roles/${segment(name)}` : `/roles/${segment(name)}`,
  provider: (name: string, page: 'edit' | 'users') => `/providers/${segment(name)}/${page}`,
  user: (name: string) => `/users/${segment(name)}`,
  group: (name: string) => `/groups/${segment(name)}`,
};

/** Decodes a route parameter. The router has already decoded everything except the reserved characters. */
export const decodeName = (parameter: string) =>
  parameter.replace(/%[2-4][\dA-F]/gi, (escape) => decodeURIComponent(escape));
