import { join } from 'node:path';

/** Where the files that replicas share are kept, below the data directory. */
export function dataFiles(dataDir: string) {
  return {
    caCertificate: join(dataDir, 'ca.crt'),
    adminKubeconfig: join(dataDir, 'admin.kubeconfig'),
    kubeadminPassword: join(dataDir, 'kubeadmin-password'),
    caKey: join(dataDir, 'keys', 'ca.key'),
    /** One base64url key of 32 bytes on each line. The first key encrypts, and all of them decrypt. */
    sealingKeys: join(dataDir, 'keys', 'sealing.keys'),
    /** The seeds and JWTs from which NATS credentials are issued. */
    natsAuthority: join(dataDir, 'keys', 'nats-authority.json'),
    natsCredentials: join(dataDir, 'keys', 'nats.creds'),
  };
}

export type DataFiles = ReturnType<typeof dataFiles>;
