import type { ProviderSettings } from '@postern/api';
import { openID } from '../openid/openid.js';
import { AccessDenied, type RedirectProvider, type Sources } from '../provider.js';

export function google(
  { clientID, clientSecret, hostedDomain }: ProviderSettings['google'],
  sources: Sources,
  timeoutMs: number,
): Promise<RedirectProvider> {
  const domain = hostedDomain?.toLowerCase();
  const preset: ProviderSettings['openID'] = {
    issuer: 'https://accounts.google.com',
    clientID,
    clientSecret,
    extraScopes: ['email', 'profile'],
    // This is only a hint for the account chooser. Anyone can remove it from the URL.
    extraAuthorizeParameters: domain ? { hd: domain } : {},
    claims: { preferredUsername: ['preferred_username', 'email'], name: ['name', 'email'], email: ['email'] },
  };
  return openID(preset, sources, timeoutMs, (idToken) => {
    if (domain && idToken.hd !== domain) throw new AccessDenied(`the account is not in the domain ${domain}`);
    // The address becomes the user name, and a Google account can be registered with anyone's address.
    if (idToken.email_verified !== true)
      throw new AccessDenied("the account's email address is not verified");
  });
}
