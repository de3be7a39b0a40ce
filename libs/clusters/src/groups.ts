/** The synthetic groups. A cluster binds each to one copy of a role, and the gateway names those that a caller holds. */
import { PREFIX } from './names.js';
import type { RoleCopy } from './role-copy.js';
import { isLabelled, type ProjectLabels } from './selection.js';

export interface ProjectIdentity extends ProjectLabels {
  uid: string;
}

/** The name depends on the label, so that removing it takes an adopted namespace away without the controller. */
export const projectGroup = (project: ProjectIdentity, { digest }: RoleCopy) =>
  `${PREFIX}${isLabelled(project) ? 'labelled-project' : 'project'}:${project.uid}:${digest}`;

export const clusterGroup = ({ digest }: RoleCopy) => `${PREFIX}cluster:${digest}`;

export const isClusterGroup = (group: string) => group.startsWith(`${PREFIX}cluster:`);
