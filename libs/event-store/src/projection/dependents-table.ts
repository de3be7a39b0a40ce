import type { ApiObject, Kind } from '@postern/api';
import { ownerLinksOf } from '../log/owner-links.js';
import { column, type Columns } from './columns.js';
import { valuesOf, type Table, type Values } from './table.js';

export const DEPENDENTS = 'dependents';

const KEY: Columns<ApiObject> = {
  kind: column.name(({ kind }) => kind),
  namespace: column.name(({ metadata }) => metadata.namespace ?? ''),
  name: column.name(({ metadata }) => metadata.name),
};

const COLUMNS: Columns<ApiObject> = {
  ...KEY,
  // These name objects that were stored, so they fit an index as they are.
  owners: {
    type: 'text[]',
    isIndexed: true,
    of: (object) => ownerLinksOf(object).map(({ subject }) => subject),
  },
};

/** The live objects of these kinds that have an owner reference in effect. */
export function dependentsTable(kinds: readonly Kind[]): Table {
  return {
    name: DEPENDENTS,
    columns: COLUMNS,
    primaryKey: Object.keys(KEY),
    kindNames: kinds.map(({ kind }) => kind),
    changesOf(events) {
      const changes = { stored: [] as Values[], deleted: [] as Values[] };
      const changed = new Set(
        events.flatMap(({ subject, data }) => (data.change === 'created' ? [] : subject)),
      );
      for (const [subject, { change, object }] of new Map(
        events.map(({ subject, data }) => [subject, data]),
      )) {
        if (change !== 'deleted' && ownerLinksOf(object).length > 0)
          changes.stored.push(valuesOf(COLUMNS, object));
        else if (changed.has(subject)) changes.deleted.push(valuesOf(KEY, object));
      }
      return changes;
    },
  };
}
