import { Injectable } from '@nestjs/common';
import { SealingKeys } from '@postern/event-store';
import type { Visit } from './visit.js';

/** `Lax`, because a provider's callback and an application's link arrive from another site. */
export const COOKIE_OPTIONS = { path: '/', secure: true, httpOnly: true, sameSite: 'lax' } as const;

/** The prefix keeps sibling domains from setting it. */
export const cookieName = (purpose: string) => `__Host-postern-${purpose}`;

/** A kind of value that the browser carries for a while, and can neither read nor change. */
export interface Envelope<Content> {
  purpose: string;
  lifetimeSeconds: number;
  /** Never set: it only carries the type. */
  content?: Content;
}

/** Seals with the keys that replicas share, so a login may go on at any of them. */
@Injectable()
export class Envelopes {
  constructor(private readonly keys: SealingKeys) {}

  seal<Content>({ purpose, lifetimeSeconds }: Envelope<Content>, content: Content): string {
    const plain = JSON.stringify({ content, until: Date.now() + lifetimeSeconds * 1000 });
    const { keyId, bytes } = this.keys.seal(plain, `oauth-${purpose}`);
    return `${keyId}.${bytes.toString('base64url')}`;
  }

  /** Nothing if it is stale, altered, or sealed for another purpose. */
  open<Content>({ purpose }: Envelope<Content>, sealed: string | undefined): Content | undefined {
    if (!sealed) return undefined;
    const [keyId = '', text = ''] = sealed.split('.');
    try {
      const plain = this.keys.open({ keyId, bytes: Buffer.from(text, 'base64url') }, `oauth-${purpose}`);
      const { content, until } = JSON.parse(plain) as { content: Content; until: number };
      return Date.now() < until ? content : undefined;
    } catch {
      return undefined;
    }
  }

  setCookie<Content>({ reply }: Visit, envelope: Envelope<Content>, content: Content): void {
    const options = { ...COOKIE_OPTIONS, maxAge: envelope.lifetimeSeconds };
    void reply.setCookie(cookieName(envelope.purpose), this.seal(envelope, content), options);
  }

  readCookie<Content>({ request }: Visit, envelope: Envelope<Content>): Content | undefined {
    return this.open(envelope, request.cookies[cookieName(envelope.purpose)]);
  }

  clearCookie({ request, reply }: Visit, { purpose }: Envelope<unknown>): void {
    if (request.cookies[cookieName(purpose)]) void reply.clearCookie(cookieName(purpose), COOKIE_OPTIONS);
  }
}
