import type { HeldRole, SubjectReference } from '@postern/api';
import { useQuery } from '@tanstack/react-query';
import { create } from '../api/request.js';
import { accessSummaries } from '../api/resources.js';
import { Notice } from '../widgets/notice.js';
import { exactTime } from '../widgets/time.js';
import { ClustersLabel } from './clusters-label.js';
import type { AnyBinding } from './members.js';
import { accountUserName, subjectLabel } from './subjects.js';

const MAX_LISTED = 10;

function specOf(subject: SubjectReference) {
  if (subject.kind === 'Group') return { group: subject.name };
  return { user: subject.kind === 'User' ? subject.name : accountUserName(subject) };
}

function Grant({ grant }: { grant: HeldRole }) {
  const { subject, binding } = grant.through ?? grant;
  return (
    <li>
      <strong>{grant.role?.name ?? 'A role that you may not see'}</strong>{' '}
      <ClustersLabel names={binding.clusters} /> through{' '}
      {grant.membership && subject && `the group ${subject.name} and `}the{' '}
      {binding.namespace ? '' : 'cluster '}
      binding {binding.name}
      {grant.until && `, until ${exactTime(grant.until)}`}
    </li>
  );
}

/** What a subject keeps where a binding applies, once they are taken out of it. */
export function RemainingAccess({ binding, subject }: { binding: AnyBinding; subject: SubjectReference }) {
  const { name, namespace: project } = binding.metadata;
  const spec = { ...specOf(subject), project };
  const { data, error } = useQuery({
    queryKey: ['remaining access', spec],
    queryFn: () => create(accessSummaries, { spec }),
    gcTime: 0,
  });
  if (error)
    return <p>They may have access in other ways too, which could not be checked: {error.message}</p>;
  if (!data?.status) return <p className="subtle">Checking for other ways in which they have access…</p>;

  const { grants, partial, continue: hasMore } = data.status;
  const isRevoked = (link: Pick<HeldRole, 'binding' | 'subject'> | undefined) =>
    link?.binding.name === name &&
    link.binding.namespace === project &&
    link.subject?.kind === subject.kind &&
    link.subject.name === subject.name;
  const isHere = ({ binding }: HeldRole) => !!project || !(binding.namespace ?? binding.inUserProjects);
  const kept = grants.filter(
    (grant) => isHere(grant) && !grant.missingRole && ![grant, grant.through].some(isRevoked),
  );
  // Cluster-wide grants come first, so a further page has more of them only if this one has nothing else.
  const isCut = kept.length > MAX_LISTED || (!!hasMore && grants.every(isHere));
  const place = project ? `in ${project}` : 'cluster-wide';
  return (
    <>
      {kept.length > 0 && (
        <Notice title={`${subjectLabel(subject)} still has access ${place} afterwards`}>
          <ul>
            {kept.slice(0, MAX_LISTED).map((grant, index) => (
              <Grant key={index} grant={grant} />
            ))}
          </ul>
        </Notice>
      )}
      {isCut && <p>They may have more roles than are listed here.</p>}
      {partial && <p>They may also have access through groups or bindings that you may not see.</p>}
      {kept.length === 0 && !isCut && !partial && (
        <p>They have no other role {place}, apart from the defaults.</p>
      )}
    </>
  );
}
