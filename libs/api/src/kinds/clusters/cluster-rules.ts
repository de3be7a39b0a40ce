import { LIMITS } from '../../limits.js';
import { parseLabelSelector } from '../../selectors/label-selector.js';
import { type FieldError, isStatusError } from '../../status.js';
import {
  errorIf,
  forbiddenField,
  invalidSecret,
  invalidValue,
  tooLong,
} from '../../validation/field-errors.js';
import type { ApiObject } from '../../object.js';

const MAX_AUTHORITY_BYTES = 64 * 1024;
const MAX_TOKEN_BYTES = 8 * 1024;

const CERTIFICATES = /^(?:\s*-----BEGIN CERTIFICATE-----[\sA-Za-z0-9+/=]+-----END CERTIFICATE-----)+\s*$/;
/** RFC 6750, 2.1. */
const BEARER_TOKEN = /^[\w.~+/-]+=*$/;
const HOST_NAME = /^[\w.:-]{1,253}$/;

interface Checked extends ApiObject {
  spec: {
    server: string;
    certificateAuthority?: string;
    tlsServerName?: string;
    projectSelector?: string;
    allProjects?: boolean;
  };
  token?: string;
}

/** No error quotes a field that may hold a password, a key or a token by mistake. */
export function validateCluster({ metadata, spec, token }: Checked): FieldError[] {
  const { server, certificateAuthority, tlsServerName, projectSelector, allProjects } = spec;
  return [
    ...checkServer(server),
    ...checkText(
      'spec.certificateAuthority',
      certificateAuthority,
      MAX_AUTHORITY_BYTES,
      CERTIFICATES,
      'must be PEM certificates, and nothing else',
    ),
    ...checkText('spec.tlsServerName', tlsServerName, 253, HOST_NAME, 'must be a host name'),
    ...checkText(
      'token',
      token,
      MAX_TOKEN_BYTES,
      BEARER_TOKEN,
      'must be a bearer token, without spaces or line breaks',
    ),
    ...checkSelector(projectSelector),
    ...errorIf(
      !!allProjects && projectSelector !== undefined,
      forbiddenField('spec.projectSelector', 'may not be set together with spec.allProjects'),
    ),
    ...errorIf(
      !!metadata.ownerReferences?.length,
      forbiddenField('metadata.ownerReferences', 'a Cluster is removed only on request'),
    ),
  ];
}

function checkText(field: string, text: string | undefined, maxBytes: number, pattern: RegExp, rule: string) {
  if (text === undefined) return [];
  if (text.length > maxBytes) return [tooLong(field, maxBytes)];
  return errorIf(!pattern.test(text), invalidSecret(field, rule));
}

function checkServer(server: string): FieldError[] {
  if (server.length > LIMITS.urlBytes) return [tooLong('spec.server', LIMITS.urlBytes)];
  const url = URL.parse(server);
  const isOrigin = url?.protocol === 'https:' && url.href === `${url.origin}/`;
  const rule = 'must be https://<host> or https://<host>:<port>, without a user, a path or a query';
  return errorIf(!isOrigin, invalidSecret('spec.server', rule));
}

/** The gateway evaluates the selector on each request, so one that cannot be parsed must never be stored. */
function checkSelector(selector: string | undefined): FieldError[] {
  const field = 'spec.projectSelector';
  if (selector === undefined) return [];
  if (selector.length > LIMITS.selectorLength) return [tooLong(field, LIMITS.selectorLength)];
  try {
    const { length } = parseLabelSelector(selector);
    const rule = `must have 1 to ${LIMITS.selectorRequirements} requirements`;
    return errorIf(length === 0 || length > LIMITS.selectorRequirements, invalidValue(field, selector, rule));
  } catch (error) {
    if (isStatusError(error)) return [invalidValue(field, selector, error.message)];
    throw error;
  }
}

/** One spelling for each address, so that addresses can be compared and paths appended. */
export function normalServer(server: string): string {
  const url = URL.parse(server);
  return url && url.href === `${url.origin}/` ? url.origin : server;
}
