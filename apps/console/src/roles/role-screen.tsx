import { Label } from '@patternfly/react-core';
import type { Rule } from '@postern/rbac';
import { useMemo } from 'react';
import { roleDescriptionOf } from '../api/annotations.js';
import { useLive } from '../api/use-live.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty, Loaded } from '../widgets/states.js';
import { Aggregation } from './aggregation.js';
import { matrixRows, MAX_ROWS, targetKey, VERBS, verbsOn, type Target } from './matrix.js';
import { RoleActions } from './role-actions.js';
import { rolesIn } from './role-objects.js';

/** Shows a cluster role, or a project's own role if `project` is set. */
export function RoleScreen({ project, name }: { project?: string; name: string }) {
  const live = useLive(rolesIn(project), { namespace: project, name });
  const role = live.data?.[0];
  const breadcrumbs = project
    ? ([
        ['Projects', '/projects'],
        [project, links.project(project, 'roles')],
      ] as const)
    : ([['Roles', '/roles']] as const);
  return (
    <Screen
      title={name}
      breadcrumbs={breadcrumbs}
      subtitle={role && roleDescriptionOf(role)}
      actions={role && <RoleActions role={role} />}
    >
      <Loaded from={live} what="this role">
        {() =>
          role ? (
            <>
              {!project && <Aggregation role={role} />}
              <Matrix rules={role.rules} />
            </>
          ) : (
            <Empty title="There is no such role" icon={Icons.role}>
              A binding to it grants nothing.
            </Empty>
          )
        }
      </Loaded>
    </Screen>
  );
}

const filterTexts = (target: Target) =>
  'path' in target ? [target.path] : [target.resource, target.group, target.name];

function TargetName({ target }: { target: Target }) {
  if ('path' in target) return <code>{target.path}</code>;
  return (
    <>
      {target.resource === '*' ? <strong>Every resource</strong> : target.resource}{' '}
      <span className="subtle">{target.group === '*' ? 'in every API group' : target.group}</span>{' '}
      {target.name !== undefined && <Label isCompact>only {target.name}</Label>}
    </>
  );
}

function columnsOf(rules: readonly Rule[]): Column<Target>[] {
  // Computed only for the rows that are rendered, and once for all the cells of a row.
  const known = new Map<Target, Set<string>>();
  function allowed(target: Target): Set<string> {
    const verbs = known.get(target) ?? verbsOn(rules, target);
    known.set(target, verbs);
    return verbs;
  }
  return [
    { title: 'Resource', cell: (target) => <TargetName target={target} /> },
    ...VERBS.map((verb) => ({
      title: verb,
      centered: true,
      cell: (target: Target) =>
        allowed(target).has(verb) && <Icons.check className="allowed" title="Allowed" />,
    })),
    {
      title: 'Other verbs',
      cell: (target) =>
        allowed(target).has('*')
          ? 'All'
          : [...allowed(target)].filter((verb) => !VERBS.includes(verb)).join(', '),
    },
  ];
}

function Matrix({ rules }: { rules: readonly Rule[] }) {
  const { targets, truncated } = useMemo(() => matrixRows(rules), [rules]);
  const columns = useMemo(() => columnsOf(rules), [rules]);
  return (
    <>
      {truncated && (
        <Notice
          title={`This role names more than the ${MAX_ROWS.toLocaleString('en')} resources shown here`}
        />
      )}
      <DataTable
        label="resources"
        rows={targets}
        columns={columns}
        keyOf={targetKey}
        filterTexts={filterTexts}
        perPage={50}
        empty={<Empty title="This role allows nothing" icon={Icons.role} />}
      />
    </>
  );
}
