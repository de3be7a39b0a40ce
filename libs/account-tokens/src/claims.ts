/** The claims of an account's two kinds of token, laid out as Kubernetes does. */
import { randomUUID } from 'node:crypto';
import { serviceAccountUserName, type ApiObject } from '@postern/api';
import type { JWTPayload } from 'jose';
import { z } from 'zod';

const SECRET_ISSUER = 'kubernetes/serviceaccount';

export interface Reference {
  name: string;
  uid: string;
}

interface Holder {
  namespace: string;
  account: Reference;
}

/** Valid while the Secret holds exactly this token. */
export interface SecretToken extends Holder {
  type: 'secret';
  secretName: string;
}

/** Valid for a time and for its audiences. Times are in epoch milliseconds. */
export interface RequestedToken extends Holder {
  type: 'requested';
  id: string;
  audiences: string[];
  notBefore: number;
  expiresAt: number;
  boundSecret?: Reference;
}

const referenceTo = ({ metadata: { name, uid = '' } }: ApiObject): Reference => ({ name, uid });

export function secretClaims(account: ApiObject, secretName: string): JWTPayload {
  const { name, namespace = '', uid } = account.metadata;
  return {
    iss: SECRET_ISSUER,
    sub: serviceAccountUserName(namespace, name),
    // Without a random part, a Secret made again under its name would revive the revoked token.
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
  };
}

const reference = z.object({ name: z.string(), uid: z.string() });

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
  })
  .transform(({ aud, nbf, exp, jti, 'kubernetes.io': own }): RequestedToken => ({
    type: 'requested',
    namespace: own.namespace,
    account: own.serviceaccount,
    id: jti,
    audiences: aud,
    notBefore: nbf * 1000,
    expiresAt: exp * 1000,
    boundSecret: own.secret,
  }));

const accountToken = z.union([secretToken, requestedToken]);

/** What a payload says, which proves nothing yet. */
export function readClaims(payload: JWTPayload): SecretToken | RequestedToken | undefined {
  return accountToken.safeParse(payload).data;
}
