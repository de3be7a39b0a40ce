import { z } from 'zod';
import { type ClusterApi, UnsuitableCluster } from './cluster-api.js';

/** The first version in which ValidatingAdmissionPolicy is stable. */
const MINIMUM = { major: 1, minor: 30 };

const version = z.object({ gitVersion: z.string().regex(/^v\d+\.\d+[\w.+-]{0,90}$/) });
const namespace = z.object({ metadata: z.object({ uid: z.string().regex(/^[\w-]{1,100}$/) }) });

export interface ClusterIdentity {
  /** The UID of `kube-system`, which cannot be deleted. It is the same at every address of one cluster. */
  id: string;
  version: string;
}

/** Also proves that the cluster accepts the credential. */
export async function identify(api: ClusterApi): Promise<ClusterIdentity> {
  const gitVersion = version.safeParse(await api.get('/version')).data?.gitVersion;
  if (!gitVersion) throw new UnsuitableCluster('the server does not report a version of Kubernetes');
  if (/\+postern\b/.test(gitVersion))
    throw new UnsuitableCluster('the server is Postern, and not a Kubernetes cluster');
  const [major = 0, minor = 0] = gitVersion
    .slice(1)
    .split('.')
    .map((part) => parseInt(part, 10));
  if (major < MINIMUM.major || (major === MINIMUM.major && minor < MINIMUM.minor)) {
    const needed = `${MINIMUM.major}.${MINIMUM.minor}`;
    throw new UnsuitableCluster(
      `the cluster runs Kubernetes ${gitVersion}, and Postern needs ${needed} or later`,
    );
  }
  const id = namespace.safeParse(await api.get('/api/v1/namespaces/kube-system')).data?.metadata.uid;
  if (!id) throw new UnsuitableCluster('the server has no namespace kube-system');
  return { id, version: gitVersion };
}
