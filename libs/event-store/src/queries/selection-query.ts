import { parseSelection, servedAs, type Kind, type LabelRequirement } from '@postern/api';
import { isStorable } from '../unit-of-work/storable.js';
import { asKey } from '../projection/columns.js';
import { columnOfField, type ObjectTable } from '../projection/object-table.js';
import type { Filter, Query } from './query.js';

const VALUE = '(labels ->> ?)';
const NUMBER = `(case when ${VALUE} ~ '^-{0,1}[0-9]+$' then ${VALUE}::float8 end)`;

function conditionOf({ key, operator, values = [] }: LabelRequirement): [sql: string, ...values: unknown[]] {
  switch (operator) {
    case 'In':
      return [`${VALUE} in (?)`, key, values];
    case 'NotIn':
      return [`(${VALUE} in (?)) is not true`, key, values];
    case 'Gt':
    case 'Lt':
      return [`${NUMBER} ${operator === 'Gt' ? '>' : '<'} ?::float8`, key, key, values[0]];
    default:
      return [`${VALUE} is ${operator === 'Exists' ? 'not null' : 'null'}`, key];
  }
}

/** A name is stored as it is, so one that PostgreSQL would refuse becomes a digest, which matches no row. */
const storedValue = (field: string, value: string) =>
  field.startsWith('metadata.') && isStorable(value) ? value : asKey(value);

/** The objects that a request's selectors pick. `kind` is the one that was asked for, and `table` stores it. */
export function selectionQuery(
  table: ObjectTable,
  kind: Kind,
  request: { namespace?: string; name?: string; labelSelector?: string; fieldSelector?: string },
): Query {
  const { labels, fields, matches } = parseSelection(kind, request);
  const conditions = labels.map(conditionOf);
  const selectsAll = labels.length + fields.length === 0;
  const { name } = request;
  const named = name === undefined ? [] : [{ field: 'metadata.name', value: name, equal: true }];
  const filters: Filter[] = [...fields, ...named].map(({ field, value, equal }) => ({
    [columnOfField(field)]: { [equal ? '$eq' : '$ne']: storedValue(field, value) },
  }));
  if (labels.length > 0) {
    const all = conditions.map(([sql]) => sql).join(' and ');
    filters.push([`(has_many_labels or ${all})`, ...conditions.flatMap(([, ...values]) => values)]);
  }
  return {
    table,
    namespace: request.namespace,
    filters,
    readsLabels: labels.length > 0,
    matches: (object) =>
      (name ?? object.metadata.name) === object.metadata.name &&
      (selectsAll || matches(servedAs(kind, object))),
  };
}
