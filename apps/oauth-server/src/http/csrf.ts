import { randomSecret, secretsEqual } from '../secrets.js';
import { COOKIE_OPTIONS, cookieName } from './encrypted-cookies.js';
import type { HttpContext } from './http-context.js';

const COOKIE = cookieName('csrf');

/** This browser's CSRF token, which each form repeats in its `csrf` field. */
export function csrfToken({ request, reply }: HttpContext): string {
  const token = request.cookies[COOKIE] || randomSecret();
  void reply.setCookie(COOKIE, token, COOKIE_OPTIONS);
  return token;
}

/** Whether a posted form came from one of this server's pages in this browser. */
export function passesCsrfCheck({ request, form }: HttpContext): boolean {
  const token = request.cookies[COOKIE];
  // Another port of the host can set the cookie, but cannot fake this header.
  const site = request.headers['sec-fetch-site'] ?? 'same-origin';
  return site === 'same-origin' && !!token && secretsEqual(token, form.get('csrf') ?? '');
}
