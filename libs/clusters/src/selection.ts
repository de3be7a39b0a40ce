import {
  isUserProject,
  KUBERNETES_LABEL,
  matchesLabelSelector,
  parseLabelSelector,
  NAME_LABEL,
} from '@postern/api';
import type { Cluster, LabelRequirement } from '@postern/api';
import { ACCOUNT } from './names.js';

export interface ProjectLabels {
  name: string;
  labels?: Readonly<Record<string, string>> | undefined;
}

type ProjectSelection = Pick<Cluster['spec'], 'allProjects' | 'projectSelector'>;

/** The selector that applies unless the cluster has `allProjects`. */
export const projectSelectorOf = ({ projectSelector }: ProjectSelection) =>
  projectSelector?.trim() || `${KUBERNETES_LABEL}=true`;

/** Only a cluster-admin can set this label. It lets a project adopt a namespace that exists. */
export const isLabelled = ({ labels }: Pick<ProjectLabels, 'labels'>) =>
  labels?.[KUBERNETES_LABEL] === 'true';

const selectors = new WeakMap<ProjectSelection, { matchExpressions: LabelRequirement[] }>();

function selectorOf(spec: ProjectSelection) {
  let selector = selectors.get(spec);
  if (!selector) {
    selectors.set(spec, (selector = { matchExpressions: parseLabelSelector(projectSelectorOf(spec)) }));
  }
  return selector;
}

/** Whether a project is to have a namespace in the cluster. A system project also needs the label. */
export function selects({ spec }: { spec: ProjectSelection }, project: ProjectLabels): boolean {
  const { name, labels } = project;
  if (name === ACCOUNT.namespace || !(isUserProject(name) || isLabelled(project))) return false;
  if (spec.allProjects) return true;
  return matchesLabelSelector(selectorOf(spec), { ...labels, [NAME_LABEL]: name });
}
