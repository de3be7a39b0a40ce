import type { IncomingHttpHeaders } from 'node:http';
import type { Credentials } from '@postern/contracts';
import type { Steps } from './steps.js';

/** What a provider knows of a person. Nothing here is trusted to be a valid name. */
export interface Person {
  /** Stable and unique at the provider. */
  id: string;
  preferredUsername?: string;
  name?: string;
  email?: string;
  /** Unset when the provider says nothing about groups, which differs from saying "none". */
  groups?: string[];
}

/**
 * Thrown when the credentials are wrong or the person is not admitted. Any other error is a fault.
 * The message is for the log and for `postern idp test`, never for whoever is logging in.
 */
export class Denial extends Error {}

interface Probed {
  /** Checks all that can be checked without anyone's credentials. */
  probe(steps: Steps, redirectUri: string): Promise<void>;
}

export interface PasswordProvider extends Probed {
  readonly flow: 'password';
  /** Must do the same work for an unknown user as for a wrong password. */
  check(credentials: Credentials, steps: Steps): Promise<Person>;
}

/** One login's values. The caller keeps them secret from `begin` to `finish`. */
export interface Attempt {
  redirectUri: string;
  state: string;
  nonce: string;
  codeVerifier: string;
}

export interface RedirectProvider extends Probed {
  readonly flow: 'redirect';
  /** Where to send the browser. */
  begin(attempt: Attempt, steps: Steps): Promise<URL>;
  /** Must refuse a callback that belongs to another attempt. */
  finish(attempt: Attempt, callback: URLSearchParams, steps: Steps): Promise<Person>;
}

export interface ProxiedRequest {
  /** By lower-case name. */
  headers: IncomingHttpHeaders;
  /** In PEM, leaf first, from a TLS handshake that proved possession of the leaf's key. */
  certificates: readonly string[];
}

export interface HeaderProvider extends Probed {
  readonly flow: 'header';
  recognize(request: ProxiedRequest, steps: Steps): Promise<Person>;
}

export type Provider = PasswordProvider | RedirectProvider | HeaderProvider;

/** Reads what a provider's settings refer to. A missing object or key is an error that names it. */
export interface Sources {
  secret(reference: { name: string }, key: string): Promise<Buffer>;
  /** A bundle in PEM, or nothing for an empty reference, which stands for the system's roots. */
  ca(reference: { name: string } | undefined): Promise<string | undefined>;
}
