import type { USERS } from '@postern/api';
import { Redirect } from 'wouter';
import { oauthConfigs } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { useSession } from '../session/session.js';
import { Loading } from '../widgets/states.js';

const KUBEADMIN: typeof USERS.bootstrap = 'kube:admin';

/** The checklist while there is no provider, when only kubeadmin can log in. Otherwise the projects. */
export function Home() {
  const enabled = useSession().userName === KUBEADMIN;
  const { data, error } = useLive(oauthConfigs, { enabled });
  if (enabled && !data && !error) return <Loading what="the console" />;
  const isFirstRun = data && !data[0]?.spec.identityProviders?.length;
  return <Redirect to={isFirstRun ? '/setup' : '/projects'} replace />;
}
