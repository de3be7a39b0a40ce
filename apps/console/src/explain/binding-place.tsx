import type { AccessPath } from '@postern/api';
import { Link } from 'wouter';
import { links } from '../shell/links.js';

/** Where a binding applies. */
export function BindingPlace({ binding: { kind, namespace, inUserProjects } }: Pick<AccessPath, 'binding'>) {
  if (namespace) return <Link href={links.project(namespace)}>{namespace}</Link>;
  if (inUserProjects) return <em>Every user project</em>;
  return <em>{kind === 'ClusterRoleBinding' ? 'Cluster-wide' : 'Not visible to you'}</em>;
}
