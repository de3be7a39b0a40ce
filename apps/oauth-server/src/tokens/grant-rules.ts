import { Injectable } from '@nestjs/common';
import { invalid, invalidValue, OAuthAccessToken, OAuthAuthorizeToken } from '@postern/api';
import { OAuthClientAuthorization, User, USERS, type Kind } from '@postern/api';
import { PROJECT_UIDS, projectUidsOf, recordedProjects } from '@postern/contracts';
import type { Change } from '@postern/event-store';
import { forbiddenScopes, scopeProblems } from '@postern/rbac';
import { Quotas, requireLastingRight, Resources, type Write } from '@postern/resources';
import { clientIn } from '../clients/clients.js';
import { ISSUED_AT, issuedAt, ownAnnotationsOf, projectsIn } from './annotations.js';
import { uidAnnotations, withOwnAnnotations } from './annotations.js';
import { requireRoomForToken } from './token-quota.js';

/** The fields that tokens and codes share with a consent. */
type Granting = OAuthClientAuthorization;

/** Serves the API's writes to tokens, codes and consents. An update never moves one to a later client or project. */
@Injectable()
export class GrantRules {
  constructor(resources: Resources, quotas: Quotas) {
    resources.own(OAuthAccessToken, {
      save(write, change) {
        const { object, previous } = write;
        const own = previous ? ownAnnotationsOf(previous) : admit(OAuthAccessToken, write, change);
        if (!previous)
          requireRoomForToken(change, quotas, { name: object.userName, uid: object.userUID }, write.warn);
        change.put(OAuthAccessToken, withOwnAnnotations(object, own));
      },
    });
    resources.own(OAuthAuthorizeToken, {
      save(write, change) {
        const { object, previous } = write;
        const own = previous
          ? { ...ownAnnotationsOf(previous), [ISSUED_AT]: issuedAt(previous) }
          : admit(OAuthAuthorizeToken, write, change);
        change.put(OAuthAuthorizeToken, withOwnAnnotations(object, own));
      },
    });
    resources.own(OAuthClientAuthorization, {
      save(write, change) {
        const { object, previous } = write;
        const admitted = admit(OAuthClientAuthorization, write, change);
        const own = previous ? afterUpdate(previous, object.scopes, change) : admitted;
        change.put(OAuthClientAuthorization, withOwnAnnotations(object, own));
      },
    });
  }
}

/** The client must exist, and allow the scopes. Returns the annotations of a new record. */
function admit(
  kind: Kind,
  { context, object, warn }: Write<Granting>,
  change: Change,
): Record<string, string> {
  const { metadata, clientName, scopes, userName, userUID } = object;
  if (kind !== OAuthClientAuthorization) requireLastingRight(context, kind, metadata.name);
  const client = clientIn(change, clientName);
  if (!client) throw invalid(kind, metadata.name, [invalidValue('clientName', clientName, 'no such client')]);
  const denied = new Set(forbiddenScopes(client.scopeRestrictions, scopes));
  const errors = scopes.flatMap((scope, index) => {
    const [problem = denied.has(scope) && 'the client may not have it'] = scopeProblems([scope]);
    return problem ? [invalidValue(`scopes[${index}]`, scope, problem)] : [];
  });
  if (errors.length > 0) throw invalid(kind, metadata.name, errors);
  if (userName !== USERS.bootstrap && change.get(User, userName)?.metadata.uid !== userUID)
    warn(`this grants nothing: no User ${JSON.stringify(userName)} has the UID ${JSON.stringify(userUID)}`);
  return uidAnnotations(change, client, scopes);
}

/** A consent of release 0.1 stays without project UIDs, since today's may not be the ones that it meant. */
function afterUpdate(previous: Granting, scopes: string[], change: Change): Record<string, string> {
  const { [PROJECT_UIDS]: _, ...own } = ownAnnotationsOf(previous);
  const recorded = recordedProjects(previous);
  return recorded ? { ...own, ...projectUidsOf(scopes, projectsIn(change), recorded) } : own;
}
