import { Alert, Title } from '@patternfly/react-core';
import type { AccessExplanation } from '@postern/api';
import { Link } from 'wouter';
import { OfferButton } from '../requests/request-offer.js';
import { useSession } from '../session/session.js';
import { links } from '../shell/links.js';
import { NameList } from '../widgets/name-list.js';
import { exactTime } from '../widgets/time.js';
import { Notes } from './notes.js';
import { PathDiagram } from './path-diagram.js';

export function Explanation({ answer: { spec, status } }: { answer: AccessExplanation }) {
  const { userName } = useSession();
  if (!status) return null;
  const { allowed, reason, user, groups, grants, nearMisses, smallestRole } = status;
  const resource = spec.resourceAttributes?.resource ?? spec.nonResourceAttributes?.path;
  const verdict = (allowed ? 'Allowed' : 'Not allowed') + (spec.cluster ? ` on ${spec.cluster}` : '');
  return (
    <div className="answer">
      <Alert
        component="h2"
        isInline
        isLiveRegion
        variant={allowed ? 'success' : 'danger'}
        title={spec.at ? `${verdict} as of ${exactTime(spec.at)}` : verdict}
      >
        <p>{reason}</p>
        {smallestRole && (
          <p>
            The smallest default role that would do is{' '}
            <Link href={links.role({ kind: 'ClusterRole', name: smallestRole })}>{smallestRole}</Link>.
          </p>
        )}
      </Alert>
      {status.offer && user === userName && (
        <div>
          <OfferButton offer={status.offer} />
        </div>
      )}
      <Notes notes={status.notes} />
      {grants.length > 0 && (
        <Title headingLevel="h3">
          {grants.length === 1 ? 'The path' : `${grants.length} paths`} to this right
        </Title>
      )}
      {grants.map((path, index) => (
        <PathDiagram key={index} path={path} user={user} resource={resource} />
      ))}
      {nearMisses.length > 0 && <Title headingLevel="h3">What comes close</Title>}
      {nearMisses.map(({ message, grant }, index) => (
        <div key={index}>
          <p className="near-miss-reason">{message}</p>
          {grant && <PathDiagram path={grant} user={user} resource={resource} isNearMiss />}
        </div>
      ))}
      {groups.length > 0 && (
        <div className="tools">
          <span className="subtle">Groups that apply</span>
          <NameList label="Groups that apply" names={groups.map(({ name }) => name)} />
        </div>
      )}
    </div>
  );
}
