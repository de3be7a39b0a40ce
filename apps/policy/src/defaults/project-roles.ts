/** `view`, `edit` and `admin`. Each includes the one before, and any cluster role labelled as its part. */
import { administering, editing, viewing } from '@postern/default-rules';
import { aggregateTo, clusterRole } from './declare.js';

export const PROJECT_ROLES = [
  clusterRole('view', [], {
    description: 'Sees most objects in a project, but no secrets, roles or bindings.',
    aggregates: [aggregateTo('view')],
    labels: aggregateTo('edit'),
  }),
  clusterRole('edit', [], {
    description: 'Changes most objects in a project, but neither sees nor changes roles or bindings.',
    aggregates: [aggregateTo('edit')],
    labels: aggregateTo('admin'),
  }),
  clusterRole('admin', [], {
    description: 'Manages a project and who has access to it, but not its quota.',
    aggregates: [aggregateTo('admin')],
  }),
  clusterRole('system:aggregate-to-view', viewing, { labels: aggregateTo('view') }),
  clusterRole('system:aggregate-to-edit', editing, { labels: aggregateTo('edit') }),
  clusterRole('system:aggregate-to-admin', administering, { labels: aggregateTo('admin') }),
];
