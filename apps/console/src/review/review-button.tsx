import { Button } from '@patternfly/react-core';
import { useLocation } from 'wouter';
import { useCan } from '../api/queries.js';
import { localAccessReviews } from '../api/resources.js';
import { reviewLink } from './review-query.js';

/** Opens a project's review, for those who may see it. */
export function ReviewButton({ project }: { project: string }) {
  const [, navigate] = useLocation();
  return (
    useCan('create', localAccessReviews, { namespace: project }) && (
      <Button variant="secondary" onClick={() => navigate(reviewLink({ project }))}>
        Review access
      </Button>
    )
  );
}
