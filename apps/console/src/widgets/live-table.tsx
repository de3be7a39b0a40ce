import type { ApiObject } from '@postern/api';
import type { ComponentProps } from 'react';
import type { Resource } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { DataTable, type Column } from './data-table.js';
import { Loaded } from './states.js';
import { Time } from './time.js';

type Props<T> = Omit<ComponentProps<typeof DataTable<T>>, 'rows' | 'keyOf'> & {
  of: Resource<T>;
  namespace?: string;
};

const CREATED: Column<ApiObject> = {
  title: 'Created',
  cell: ({ metadata }) => <Time past at={metadata.creationTimestamp} />,
};

/** All the objects of a collection, each with its age, kept current. */
export function LiveTable<T extends ApiObject>({ of, namespace, columns, ...table }: Props<T>) {
  return (
    <Loaded from={useLive(of, { namespace })} what={table.label}>
      {(rows) => (
        <DataTable
          {...table}
          rows={rows}
          columns={[...columns, CREATED]}
          keyOf={({ metadata }) => metadata.name}
        />
      )}
    </Loaded>
  );
}
