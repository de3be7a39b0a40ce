import type { AccessPath } from '@postern/api';
import { Link } from 'wouter';
import { links } from '../shell/links.js';

/** The role of a binding, which is unset when the viewer may not read that binding. */
export function RoleLink({ role, project }: { role: AccessPath['role']; project?: string }) {
  if (!role) return <span className="subtle">Not visible to you</span>;
  return <Link href={links.role(role, project)}>{role.name}</Link>;
}
