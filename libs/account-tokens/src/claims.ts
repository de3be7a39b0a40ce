/** The claims of the two kinds of service account token, in the same layout as in Kubernetes. */
import { randomUUID } from 'node:crypto';
import { serviceAccountUserName, type ApiObject } from '@postern/api';
import type { JWTPayload } from 'jose';
import { z } from 'zod';

const SECRET_ISSUER = 'kubernetes/serviceaccount';

export interface Reference {
  name: string;
  uid: string;
}

interface AccountClaims {
  namespace: string;
  account: Reference;
}

/** A token that is valid while its Secret holds exactly this token. */
export interface SecretToken extends AccountClaims {
  type: 'secret';
  secretName: string;
}

/** Who requested a token, at which position of the log, and when. */
interface Requesters {
  users: string[];
  position: number;
  time: number;
}

/** A token from a TokenRequest, with an expiry and audiences. Times are in epoch milliseconds. */
export interface RequestedToken extends AccountClaims {
  type: 'requested';
  id: string;
  audiences: string[];
  notBefore: number;
  expiresAt: number;
  boundSecret?: Reference;
  /** Release 0.1 did not record them. */
  requestedBy?: Requesters;
}

const referenceTo = ({ metadata: { name, uid = '' } }: ApiObject): Reference => ({ name, uid });

export function secretClaims(account: ApiObject, secretName: string): JWTPayload {
  const { name, namespace = '', uid } = account.metadata;
  return {
    iss: SECRET_ISSUER,
    sub: serviceAccountUserName(namespace, name),
    // Without a random part, recreating a Secret with the same name would make the revoked token valid again.
    jti: randomUUID(),
    'kubernetes.io/serviceaccount/namespace': namespace,
    'kubernetes.io/serviceaccount/secret.name': secretName,
    'kubernetes.io/serviceaccount/service-account.name': name,
    'kubernetes.io/serviceaccount/service-account.uid': uid,
  };
}

interface Request {
  issuer: string;
  audiences: string[];
  lifetimeSeconds: number;
  boundSecret?: ApiObject;
  requestedBy: Omit<Requesters, 'time'>;
}

export function requestedClaims(account: ApiObject, request: Request, now: number) {
  const { name, namespace = '' } = account.metadata;
  const issuedAt = Math.floor(now / 1000);
  return {
    iss: request.issuer,
    sub: serviceAccountUserName(namespace, name),
    aud: request.audiences,
    iat: issuedAt,
    nbf: issuedAt,
    exp: issuedAt + request.lifetimeSeconds,
    jti: randomUUID(),
    'kubernetes.io': {
      namespace,
      serviceaccount: referenceTo(account),
      secret: request.boundSecret && referenceTo(request.boundSecret),
    },
    'postern.io': { requestedBy: { ...request.requestedBy, time: now } },
  };
}

const reference = z.object({ name: z.string(), uid: z.string() });

const requesters = z.object({ users: z.array(z.string()), position: z.number(), time: z.number() });

const secretToken = z
  .object({
    iss: z.literal(SECRET_ISSUER),
    'kubernetes.io/serviceaccount/namespace': z.string(),
    'kubernetes.io/serviceaccount/secret.name': z.string(),
    'kubernetes.io/serviceaccount/service-account.name': z.string(),
    'kubernetes.io/serviceaccount/service-account.uid': z.string(),
  })
  .transform((claims): SecretToken => ({
    type: 'secret',
    namespace: claims['kubernetes.io/serviceaccount/namespace'],
    secretName: claims['kubernetes.io/serviceaccount/secret.name'],
    account: {
      name: claims['kubernetes.io/serviceaccount/service-account.name'],
      uid: claims['kubernetes.io/serviceaccount/service-account.uid'],
    },
  }));

const requestedToken = z
  .object({
    aud: z.array(z.string()),
    nbf: z.number(),
    exp: z.number(),
    jti: z.string(),
    'kubernetes.io': z.object({
      namespace: z.string(),
      serviceaccount: reference,
      secret: reference.optional(),
    }),
    'postern.io': z.object({ requestedBy: requesters }).optional(),
  })
  .transform(({ aud, nbf, exp, jti, 'kubernetes.io': own, 'postern.io': added }): RequestedToken => ({
    type: 'requested',
    namespace: own.namespace,
    account: own.serviceaccount,
    id: jti,
    audiences: aud,
    notBefore: nbf * 1000,
    expiresAt: exp * 1000,
    boundSecret: own.secret,
    requestedBy: added?.requestedBy,
  }));

const accountToken = z.union([secretToken, requestedToken]);

/** Parses the claims. It does not verify them. */
export function readClaims(payload: JWTPayload): SecretToken | RequestedToken | undefined {
  return accountToken.safeParse(payload).data;
}
