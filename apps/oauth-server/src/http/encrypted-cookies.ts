import { Injectable } from '@nestjs/common';
import { SealingKeys } from '@postern/encryption';
import type { HttpContext } from './http-context.js';

/** `Lax`, because a provider's callback and an application's link arrive from another site. */
export const COOKIE_OPTIONS = { path: '/', secure: true, httpOnly: true, sameSite: 'lax' } as const;

/** The `__Host-` prefix stops sibling domains from setting the cookie. */
export const cookieName = (purpose: string) => `__Host-postern-${purpose}`;

/** Describes a value that the browser stores for a limited time, and can neither read nor change. */
export interface CookieSpec<Content> {
  purpose: string;
  lifetimeSeconds: number;
  /** Never set: it only carries the type. */
  content?: Content;
}

/** Uses the sealing keys, which all replicas share, so a login can continue at any replica. */
@Injectable()
export class EncryptedCookies {
  constructor(private readonly keys: SealingKeys) {}

  encrypt<Content>({ purpose, lifetimeSeconds }: CookieSpec<Content>, content: Content): string {
    const plain = JSON.stringify({ content, until: Date.now() + lifetimeSeconds * 1000 });
    const { keyId, bytes } = this.keys.seal(plain, `oauth-${purpose}`);
    return `${keyId}.${bytes.toString('base64url')}`;
  }

  /** Returns nothing if the value has expired, was altered, or was encrypted for another purpose. */
  decrypt<Content>({ purpose }: CookieSpec<Content>, encrypted: string | undefined): Content | undefined {
    if (!encrypted) return undefined;
    const [keyId = '', text = ''] = encrypted.split('.');
    try {
      const plain = this.keys.open({ keyId, bytes: Buffer.from(text, 'base64url') }, `oauth-${purpose}`);
      const { content, until } = JSON.parse(plain) as { content: Content; until: number };
      return Date.now() < until ? content : undefined;
    } catch {
      return undefined;
    }
  }

  set<Content>({ reply }: HttpContext, spec: CookieSpec<Content>, content: Content): void {
    const options = { ...COOKIE_OPTIONS, maxAge: spec.lifetimeSeconds };
    void reply.setCookie(cookieName(spec.purpose), this.encrypt(spec, content), options);
  }

  get<Content>({ request }: HttpContext, spec: CookieSpec<Content>): Content | undefined {
    return this.decrypt(spec, request.cookies[cookieName(spec.purpose)]);
  }

  clear({ request, reply }: HttpContext, { purpose }: CookieSpec<unknown>): void {
    if (request.cookies[cookieName(purpose)]) void reply.clearCookie(cookieName(purpose), COOKIE_OPTIONS);
  }
}
