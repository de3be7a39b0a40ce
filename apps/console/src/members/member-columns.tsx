import { RoleLink } from '../roles/role-link.js';
import { links } from '../shell/links.js';
import type { Column } from '../widgets/data-table.js';
import { ExpiryDialog, RevokeDialog } from './binding-dialogs.js';
import { ClustersLabel } from './clusters-label.js';
import { ExpiryLabel } from './expiry-label.js';
import type { Member } from './members.js';
import { SubjectName } from './subject-name.js';
import { accountUserName, subjectLabel } from './subjects.js';

/** The page with all that a user or an account holds. A project's admin may not be able to read a group. */
function pageOf(subject: Member['subject']): string | undefined {
  if (subject.kind === 'Group') return undefined;
  return links.user(subject.kind === 'User' ? subject.name : accountUserName(subject));
}

/** The columns of a table of grants. `origin` names the binding. */
export const memberColumns = (origin: Column<Member>, project?: string): Column<Member>[] => [
  { title: 'Member', cell: ({ subject }) => <SubjectName subject={subject} href={pageOf(subject)} /> },
  {
    title: 'Role',
    cell: ({ role, clusters }) => (
      <>
        <RoleLink role={role} project={project} /> <ClustersLabel names={clusters} />
      </>
    ),
  },
  {
    title: origin.title,
    cell: (member) => (
      <>
        {origin.cell(member)}
        {member.reason && (
          <div className="clamped" title={member.reason}>
            Reason: {member.reason}
          </div>
        )}
      </>
    ),
  },
  {
    title: 'Expires',
    cell: ({ expiresAt, bindingName }) =>
      expiresAt ? (
        <ExpiryLabel inColumn at={expiresAt} />
      ) : (
        bindingName && <span className="subtle">Never</span>
      ),
  },
];

export const memberTexts = ({ subject, role, bindingName, reason, clusters = [] }: Member) => [
  subjectLabel(subject),
  ...clusters,
  role?.name,
  bindingName,
  reason,
];

/** The items of a row's menu that change its binding. */
export const bindingActions = ({ binding, subject }: Member) =>
  binding
    ? [
        { title: 'Change expiry', dialog: <ExpiryDialog binding={binding} /> },
        { title: 'Revoke', isDanger: true, dialog: <RevokeDialog binding={binding} subject={subject} /> },
      ]
    : [];
