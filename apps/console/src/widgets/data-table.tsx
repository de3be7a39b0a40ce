import {
  Button,
  MenuToggle,
  Pagination,
  SearchInput,
  Toolbar,
  ToolbarContent,
  ToolbarItem,
} from '@patternfly/react-core';
import { ActionsColumn, Table, Tbody, Td, Th, Thead, Tr, type IAction } from '@patternfly/react-table';
import { useMemo, useState, type ReactNode } from 'react';
import { useDialog } from './dialogs.js';
import { Icons } from './icons.js';
import { Empty } from './states.js';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  centered?: boolean;
}

/** An item of a row's menu. It has either a `dialog` to open, or its own `onClick`. */
type RowAction = IAction & { dialog?: ReactNode };

interface Props<Row> {
  /** What the rows are, in the plural and in lower case. */
  label: string;
  rows: readonly Row[];
  columns: readonly Column<Row>[];
  keyOf: (row: Row) => string;
  /** The texts that the filter looks in. The first also names the row's menu. */
  filterTexts: (row: Row) => readonly (string | undefined)[];
  actionsOf?: (row: Row) => (RowAction | false | undefined)[];
  tools?: ReactNode;
  empty: ReactNode;
  perPage?: number;
}

function matching<Row>(rows: readonly Row[], filter: string, filterTexts: Props<Row>['filterTexts']) {
  const words = filter.toLowerCase().match(/\S+/g);
  if (!words) return rows;
  return rows.filter((row) => {
    const text = filterTexts(row).join('\n').toLowerCase();
    return words.every((word) => text.includes(word));
  });
}

/** A table with a filter. It renders only one page, however many rows there are. */
export function DataTable<Row>({ tools, empty, ...props }: Props<Row>) {
  const { label, rows, filterTexts } = props;
  const [filter, setFilter] = useState('');
  const [wantedPage, setPage] = useState(1);
  const [perPage, setPerPage] = useState(props.perPage ?? 20);
  const found = useMemo(() => matching(rows, filter, filterTexts), [rows, filter, filterTexts]);
  const page = Math.max(1, Math.min(wantedPage, Math.ceil(found.length / perPage)));

  function filterBy(text: string) {
    setFilter(text);
    setPage(1);
  }

  if (rows.length === 0 && !tools) return empty;
  const clear = (
    <Button variant="link" onClick={() => filterBy('')}>
      Clear the filter
    </Button>
  );
  return (
    <>
      <Toolbar>
        <ToolbarContent alignItems="center">
          <ToolbarItem>
            <SearchInput
              aria-label={`Filter ${label}`}
              placeholder={`Filter ${label}`}
              value={filter}
              onChange={(_, text) => filterBy(text)}
              onClear={() => filterBy('')}
            />
          </ToolbarItem>
          {tools && <ToolbarItem className="tools">{tools}</ToolbarItem>}
          {found.length > Math.min(perPage, 10) && (
            <ToolbarItem variant="pagination">
              <Pagination
                isCompact
                titles={{ paginationAriaLabel: `Pages of ${label}` }}
                itemCount={found.length}
                page={page}
                perPage={perPage}
                onSetPage={(_, next) => setPage(next)}
                onPerPageSelect={(_, size, next) => {
                  setPerPage(size);
                  setPage(next);
                }}
              />
            </ToolbarItem>
          )}
        </ToolbarContent>
      </Toolbar>
      {rows.length === 0 && empty}
      {rows.length > 0 && found.length === 0 && (
        <Empty title={`No ${label} match`} icon={Icons.search} action={clear} />
      )}
      {found.length > 0 && <Rows {...props} rows={found.slice((page - 1) * perPage, page * perPage)} />}
    </>
  );
}

/** Only the table, for rows that the server has already filtered. */
export function Rows<Row>({
  label,
  rows,
  columns,
  keyOf,
  filterTexts,
  actionsOf,
}: Omit<Props<Row>, 'empty'>) {
  return (
    <Table aria-label={label} variant="compact" role="table" isStickyHeader>
      <Thead>
        <Tr>
          {columns.map(({ title, centered }) => (
            <Th key={title} textCenter={centered} modifier="nowrap">
              {title}
            </Th>
          ))}
          {actionsOf && <Th screenReaderText="Actions" />}
        </Tr>
      </Thead>
      <Tbody>
        {rows.map((row) => (
          <Tr key={keyOf(row)}>
            {columns.map(({ title, cell, centered }) => (
              <Td key={title} dataLabel={title} textCenter={centered}>
                <div>{cell(row)}</div>
              </Td>
            ))}
            {actionsOf && (
              <Td isActionCell>
                <RowMenu name={filterTexts(row)[0]} actions={actionsOf(row).filter((action) => !!action)} />
              </Td>
            )}
          </Tr>
        ))}
      </Tbody>
    </Table>
  );
}

function RowMenu({ name = '', actions }: { name?: string; actions: RowAction[] }) {
  const show = useDialog();
  if (actions.length === 0) return null;
  return (
    <ActionsColumn
      items={actions.map(({ dialog, ...action }) => ({ onClick: () => show(dialog), ...action }))}
      popperProps={{ position: 'end' }}
      actionsToggle={({ onToggle, isOpen, toggleRef }) => (
        <MenuToggle
          ref={toggleRef}
          variant="plain"
          aria-label={`Actions for ${name}`}
          isExpanded={isOpen}
          onClick={onToggle}
          icon={<Icons.more />}
        />
      )}
    />
  );
}
