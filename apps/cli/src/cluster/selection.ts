import type { Cluster } from '@postern/api';
import { projectSelectorOf } from '@postern/clusters';

export interface SelectionOptions {
  selector?: string;
  allProjects?: boolean;
}

/** Both fields of a Cluster's selection, or nothing if neither flag is given. */
export function selectionOf({ selector, allProjects }: SelectionOptions) {
  return selector === undefined && !allProjects ? undefined : { projectSelector: selector, allProjects };
}

export const selectorOf = ({ spec }: Cluster) => (spec.allProjects ? undefined : projectSelectorOf(spec));

export function describeSelection(cluster: Cluster): string {
  const selector = selectorOf(cluster);
  return selector
    ? `Projects that match ${selector} get a namespace there.`
    : 'Every user project gets a namespace there.';
}
