import type { AccessOffer } from '@postern/api';
import { useQuery } from '@tanstack/react-query';
import { useEffect, useEffectEvent, useRef } from 'react';
import { Link } from 'wouter';
import { useCan } from '../api/queries.js';
import { create } from '../api/request.js';
import { explanations } from '../api/resources.js';
import { DialogButton } from '../widgets/dialogs.js';
import type { Action } from './denied-action.js';
import { describeRequested } from './format.js';
import { RequestDialog } from './request-dialog.js';
import { useRecentRequests } from './use-requests.js';

/** A button that requests what an explanation offers, or a note that it has been requested. */
export function OfferButton({ offer }: { offer: AccessOffer }) {
  const wanted = describeRequested(offer);
  const isPending = useRecentRequests().data?.some(
    ({ isOwn, spec, status }) => isOwn && status.state === 'Pending' && describeRequested(spec) === wanted,
  );
  return isPending ? (
    <p role="status">
      <Link href="/requests">Your request</Link> for {wanted} is waiting for a decision.
    </p>
  ) : (
    <DialogButton className="offer" dialog={<RequestDialog offer={offer} />}>
      Request {wanted}
    </DialogButton>
  );
}

/** Offers the smallest role that allows a refused action, if the user may request one. */
export function RequestOffer({ action, onAllowed }: { action: Action; onAllowed?: () => void }) {
  const { data } = useQuery({
    queryKey: ['offer', action],
    queryFn: () => create(explanations, { spec: { resourceAttributes: action } }),
    enabled: useCan('create', explanations) === true,
    gcTime: 0,
  });
  const allowed = data?.status?.allowed;
  const wasDenied = useRef(false);
  const notify = useEffectEvent(() => onAllowed?.());
  useEffect(() => {
    if (allowed && wasDenied.current) notify();
    wasDenied.current = allowed === false;
  }, [allowed]);
  return data?.status?.offer && <OfferButton offer={data.status.offer} />;
}
