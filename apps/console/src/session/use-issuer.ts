import { useQuery } from '@tanstack/react-query';
import { oauthServer } from './login.js';

/** The OAuth server's public URL. */
export const useIssuer = () =>
  useQuery({ queryKey: ['issuer'], queryFn: async () => (await oauthServer()).issuer, staleTime: 'static' });
