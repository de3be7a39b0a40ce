import { maskControls } from '../control-characters.js';
import { MAX_CAUSES, StatusError } from '../status.js';
import { describePath, type FieldPath } from './field-path.js';
import type { Manager } from './managers.js';

export interface Conflict {
  owner: Manager;
  path: FieldPath;
}

function describeOwner({ manager, operation, apiVersion }: Manager): string {
  return JSON.stringify(manager) + (operation === 'Update' ? ` using ${apiVersion}` : '');
}

/** In Kubernetes' words, which clients show as they are. The conflicts of one owner must be next to each other. */
export function conflictError(conflicts: readonly Conflict[]): StatusError {
  const listed = conflicts.slice(0, MAX_CAUSES).map(({ owner, path }) => ({
    owner: describeOwner(owner),
    field: maskControls(describePath(path), 'displayLine'),
  }));
  const lines = listed.flatMap(({ owner, field }, index) => {
    if (listed.length === 1) return `conflict with ${owner}: ${field}`;
    return owner === listed[index - 1]?.owner ? `- ${field}` : [`conflicts with ${owner}:`, `- ${field}`];
  });
  const count = conflicts.length === 1 ? '1 conflict' : `${conflicts.length} conflicts`;
  return new StatusError('Conflict', `Apply failed with ${count}: ${lines.join('\n')}`, {
    causes: listed.map(({ owner, field }) => ({
      reason: 'FieldManagerConflict',
      message: `conflict with ${owner}`,
      field,
    })),
  });
}
